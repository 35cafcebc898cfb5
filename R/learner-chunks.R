# Large model matrices are held, and worked on, a few thousand rows at a time.
chunk_rows <- 4096

# R lets garbage grow in step with what is live, which doubles the peak of a large
# fit. So a loop over many chunks collects its young garbage `sweeps` times: a fixed
# number, since a collection itself takes longer the more there is in memory.
sweeper <- function(chunks, sweeps) {
  every <- max(chunks %/% sweeps, 12)
  done <- 0
  function() {
    done <<- done + 1
    if (chunks >= 32 && sweeps > 0 && done %% every == 0) {
      gc(verbose = FALSE, full = FALSE)
    }
    show_progress()
  }
}

# As sum_over(), without holding every term.
sum_chunks <- function(chunks, f, values, sweeps) {
  sweep <- sweeper(length(chunks), sweeps)
  total <- 0
  for (i in seq_along(chunks)) {
    total <- total + f(chunks[[i]], values[[i]])
    sweep()
  }
  total
}
