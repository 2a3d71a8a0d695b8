# On a grid, pcnm parts the neighbours whose distance rounding has put just past the threshold.
with_pcnm <- function(places, square, threshold, slack) {
  distances <- if (square) as.dist(places) else dist(places)
  if (is.null(threshold)) threshold <- max(vegan::spantree(distances)$dist)
  rounded <- distances > threshold & distances <= threshold * (1 + slack)
  distances[rounded] <- threshold
  found <- vegan::pcnm(distances, threshold)
  list(
    vectors = found$vectors, values = found$values[found$values > 0],
    threshold = threshold, rounded = any(rounded)
  )
}
