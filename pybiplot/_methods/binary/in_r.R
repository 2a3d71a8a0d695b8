# A map of binary rows by ade4's dist.binary and cmdscale, with its poles added by Gower's formula.

# Between the rows and, last, the two poles. "hamming" is the share of mismatches.
binary_distances <- function(x, coefficient) {
  n <- nrow(x)
  rows <- seq_len(n)
  with_poles <- rbind(x, 0, 1)
  mismatches <- unname(as.matrix(dist(with_poles, "manhattan")))
  if (coefficient == "hamming") return(mismatches / ncol(x))
  d <- unname(as.matrix(ade4::dist.binary(with_poles, match(coefficient, BINARY))))
  # dist.binary has no rule for 0/0. Ours is that equal rows coincide, and others share nothing.
  ruled <- anyNA(d[rows, rows])
  d[is.na(d)] <- mismatches[is.na(d)] > 0
  for (pole in n + 1:2) {
    twin <- match(0, mismatches[pole, rows])
    if (!is.na(twin)) d[pole, twin] <- 0
  }
  structure(d, ruled = ruled)
}

row_distances <- function(x, coefficient) {
  rows <- seq_len(nrow(x))
  binary_distances(x, coefficient)[rows, rows]
}

# A column lies at the mean of the rows that have it, and is measured by regression.
binary_columns <- function(x, points) {
  z <- scale(x, scale = FALSE)
  products <- crossprod(z, points)
  held <- colSums(x) > 0
  part <- function(m) m[held, , drop = FALSE]
  cos2 <- over(products^2, outer(colSums(z^2), colSums(points^2)))
  contributions <- column_shares(products^2)
  list(
    presences = rowSums(x), columns = part(products / colSums(x)),
    column_cos2 = part(cos2), column_contributions = part(contributions),
    variable_cos2 = cos2, variable_contributions = contributions
  )
}

binary_map <- function(x, coefficient, count) {
  n <- nrow(x)
  rows <- seq_len(n)
  d <- binary_distances(x, coefficient)
  values <- cmdscale(d[rows, rows], k = 1, eig = TRUE)$eig
  kept <- through_tie(values[values > 1e-10 * values[1]], count)
  points <- cmdscale(d[rows, rows], k = length(kept))
  squared <- d[rows, rows]^2
  spreads <- rowMeans(squared) - mean(squared) / 2
  gaps <- sweep(d[n + 1:2, rows]^2, 2, spreads)
  poles <- sweep(-gaps %*% points / 2, 2, values[kept], "/")
  c(
    list(eigenvalues = values, total = sum(values), rows = points, weights = rep(1, n),
         spreads = spreads, poles = poles, pole_spreads = rowMeans(gaps),
         ruled = isTRUE(attr(d, "ruled"))),
    binary_columns(x, points)
  )
}
