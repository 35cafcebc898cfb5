# Ids of households and clusters as surveys record them, and as software spoils them.

by_hh <- function(hh, ...) read_homes(with_columns(census, hh = {{ hh }}), ...)

test_that("several columns make one group, for networks, clusters and designs", {
  both <- c("village", "house")
  study <- expect_silent(read_homes(network = network_groups(both)))
  expect_read_as(study, read_homes())
  expect_equal(study$names$cluster, "village:house")
  expect_read_as(read_homes(cluster = both), read_homes())
  trial <- transform(census, t = hh %% 2)
  expect_equal(
    read_homes(trial, assignment = assign_clusters(both))$cluster, read_homes(trial)$cluster
  )
  few <- census[c(both, "x", "t", "y")]
  expect_named(read_homes(few, network_groups(both), formula = y ~ .)$covariates, "x")
  gaps <- read_homes(with_columns(census, house = replace(house, 1:4, NA)), network_groups(both))
  expect_equal(gaps$flow$excluded[["group not recorded"]], 4)
  colons <- data.frame(a = c("p:q", "p"), b = c("r", "q:r"))
  expect_length(unique(read_group_labels(colons, c("a", "b"), "network")), 2)
  expect_refused(network_groups(c("village", NA)), "argument", "`group`")
})

test_that("numbers that restart are named, wherever the villages are", {
  expect_warned(by_hh(house), "restart", "more than one `village`", "c(\"village\", \"hh\")")
  expect_warned(read_homes(cluster = "house"), "restart", "`house`")
  expect_warned(by_hh(paste0(village + 10 * (village == 1) - (village == 2), house)), "restart")
  abroad <- renamed(census, c("village", "house"), c("dorf", "haus"))
  expect_warned(read_homes(abroad, network_groups("haus"), cluster = "dorf"), "restart", "`dorf`")
  expect_warned(read_homes(abroad, network_groups("haus")), "restart", "`dorf`")
  expect_warned(read_homes(transform(abroad, hh = haus, dorf = NULL)), "restart", "40 people")
  dhs <- renamed(census, c("village", "house"), c("hv001", "hv002"))
  expect_warned(read_homes(dhs[480:1, ], network_groups("hv002")), "restart", "`hv001`")
  pupils <- renamed(census, c("village", "house"), c("School", "class_no"))
  expect_warned(read_homes(pupils, network_groups("class_no")), "restart", "`School`")
})

test_that("groups that nest or truly cross draw no warning", {
  expect_silent(read_homes(cluster = "village"))
  expect_silent(read_homes(network = network_groups("village"), cluster = "hh"))
  crossed <- transform(census, school = id %% 7, birth_village = id %% 9)
  expect_silent(read_homes(crossed, cluster = "school"))
  expect_silent(read_homes(crossed, network_groups("school"), cluster = "village"))
})

test_that("a missing value that was pasted into an id is named, whatever the separator", {
  lost <- replace(census$house, c(1, 5), NA)
  for (sep in c(" ", "_", "-", ".", "", "H")) {
    expect_warned(by_hh(paste(village, lost, sep = sep)), "codes", paste0("1", sep, "NA"))
    expect_silent(by_hh(paste(village, house + 10, sep = sep)))
  }
  blank <- replace(lost, is.na(lost), "")
  expect_warned(by_hh(paste(village, blank, sep = "-")), "codes", "\"1-\"")
  expect_warned(by_hh(paste(village, blank)), "codes", "\"1\"")
  expect_warned(by_hh(replace(hh, c(1, 5), -99)), "codes", "-99")
  pasted <- transform(census, unit = paste(village, lost))
  expect_warned(read_homes(pasted, cluster = "unit"), "codes", "1 NA")
  expect_silent(by_hh(paste(c("NA", "KE")[1 + (village > 2)], hh)))
  expect_silent(by_hh(paste(c("GHANA", "TOGO")[1 + (village > 2)], hh)))
})

test_that("ids that lost or gained digits are named", {
  float <- function(x) readBin(writeBin(x, raw(), size = 4), "double", length(x), size = 4)
  long <- 1e8 + 1000 * census$village + census$house
  expect_warned(by_hh(float(long)), "group", "rounded", "float")
  expect_warned(by_hh(sprintf("%.5E", 1e11 + 2.5e5 * hh)), "group", "spreadsheet")
  expect_warned(by_hh(ifelse(line == 1, sprintf("%03d", hh), hh)), "group", "leading zeros")
  expect_warned(by_hh(as.numeric(paste0(village, ".", house))), "group", "3.10")
  clean <- with(census, list(long, 1e8 + 1000 * hh, sprintf("%03d", hh), village + house / 100))
  for (ids in clean) expect_read_as(expect_silent(by_hh(ids)), read_homes())
})

test_that("merged cells and an empty column are not blamed on people's ids", {
  expect_refused(by_hh(replace(hh, line > 1, NA)), "network", "360 rows", "merged cells")
  expect_warned(by_hh(replace(hh, line > 1 & village < 6, NA)), "network", "merged cells")
  for (empty in list(NA, "", NA_real_)) expect_refused(by_hh(empty), "network", "every row")
  expect_refused(read_homes(cbind(census, ea = NA), cluster = "ea"), "cluster", "every row")
  expect_silent(by_hh(replace(hh, id %% 7 == 0, NA)))
})
