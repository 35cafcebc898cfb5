# Dependence lasts from one period to the next. A person's own rows may always depend on each other,
# and so may those of any two people who could in one period.

# The study as the variance sees it. Groups are the user's own, whatever the period. A network's
# nodes are its people, and scores are summed by person.
lasting_study <- function(study) {
  people <- study$graph[["people"]]
  if (!is.null(study[["calendar"]]$lasting)) {
    study$graph$group <- study$calendar$lasting[study$graph$group]
  } else if (!is.null(people)) {
    study$graph <- people
    if (!is.null(study$cluster)) {
      # Someone whose treatment is never known only joins others, and has no cluster.
      own <- max(study$cluster) + seq_len(graph_nodes(people))
      study$cluster <- combination(replace(own, study$person, study$cluster))
    }
    study["space"] <- list(if (!is.null(study$space)) {
      revise(study$space, points = study$calendar$places)
    })
  }
  study
}

# The variance_graph() of a lasting study. Where its nodes are people, it has each row's `person`.
lasting_graph <- function(study, settings, hops) {
  grouped <- !is.null(study[["calendar"]]$lasting)
  if (grouped && settings$variance != "cluster") {
    study$cluster <- study$person
    settings$variance <- "cluster"
  }
  graph <- variance_graph(study, settings, hops)
  graph$person <- if (!grouped) study[["person"]]
  graph
}

# As population_at(), in a graph of people. Each of the `rows` belongs to one `unit` of the `people`
# whom the population holds. Its `position` and `group` are theirs.
people_at <- function(graph, rows, nodes, size, key, sampling) {
  person <- graph$person[nodes]
  people <- unique(person)
  unit <- combination(person)
  mass <- mean_one(group_sums(sampling %||% rep(1, length(rows)), unit)[1, ])
  population <- population_at(graph, seq_along(people), people, size[!duplicated(unit)], key, mass)
  c(
    revise(population, rows = rows, sampling = sampling, cluster = graph$cluster[person]),
    list(unit = unit, people = people)
  )
}

sum_by_person <- function(x, graph) {
  .Call(C_group_sums, x, graph$person, graph_nodes(graph$ties))[1, ]
}
