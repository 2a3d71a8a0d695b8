timed <- function(work) {
  seconds <- system.time(force(work))[["elapsed"]]
  list(seconds = seconds, answer = work)
}

anosim <- function(x, groups, count) timed(vegan::anosim(x, groups, count)$statistic)

simper <- function(x, groups, count) {
  colnames(x) <- seq_len(ncol(x))
  timed(sapply(vegan::simper(x, groups, count), `[[`, "average"))
}

# Its iterations include the observed arrangement.
indicators <- function(x, groups, count) timed(labdsv::indval(x, factor(groups), count + 1)$indcls)
