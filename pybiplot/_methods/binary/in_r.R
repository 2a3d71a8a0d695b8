# A map of binary rows by ade4's dist.binary and cmdscale, with its poles added by Gower's formula.

# Between the rows and, last, the two poles. `method` is dist.binary's, or 0 for the share of
# mismatches.
binary_distances <- function(x, method) {
  n <- nrow(x)
  rows <- seq_len(n)
  with_poles <- rbind(x, 0, 1)
  mismatches <- as.matrix(dist(with_poles, "manhattan"))
  d <- mismatches / ncol(x)
  if (method > 0) d <- as.matrix(suppressWarnings(ade4::dist.binary(with_poles, method)))
  # dist.binary has no rule for 0/0. Ours is that equal rows coincide, and others share nothing.
  d[is.na(d)] <- mismatches[is.na(d)] > 0
  for (pole in n + 1:2) {
    twin <- match(0, mismatches[pole, rows])
    if (!is.na(twin)) d[pole, twin] <- 0
  }
  d
}

row_distances <- function(x, method) {
  rows <- seq_len(nrow(x))
  list(distances = binary_distances(x, method)[rows, rows])
}

binary_map <- function(x, method, count) {
  n <- nrow(x)
  rows <- seq_len(n)
  d <- binary_distances(x, method)
  values <- cmdscale(d[rows, rows], k = 1, eig = TRUE)$eig
  kept <- seq_len(sum(values > values[count] * (1 - 1e-8)))
  points <- cmdscale(d[rows, rows], k = length(kept))
  squared <- d[rows, rows]^2
  spreads <- rowMeans(squared) - mean(squared) / 2
  gaps <- sweep(d[n + 1:2, rows]^2, 2, spreads)
  poles <- sweep(-gaps %*% points / 2, 2, values[kept], "/")
  list(eigenvalues = values[kept], total = sum(values), rows = points, poles = poles,
       pole_spreads = rowMeans(gaps), presences = rowSums(x))
}
