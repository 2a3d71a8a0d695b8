gower <- function(x) {
  seconds <- system.time(rows <- cmdscale(sqrt(cluster::daisy(x)), 2))[["elapsed"]]
  list(seconds = seconds, rows = rows)
}
