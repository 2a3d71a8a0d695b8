# Principal coordinates by vegan::wcmdscale, of a square matrix of distances.

principal_coordinates <- function(d, w, k, correction = "none") {
  d <- as.dist(d)
  if (correction == "sqrt") d <- sqrt(d)
  # wcmdscale takes eigenvalues under 1e-8 for zero, whatever the units.
  unit <- max(d) / 1024
  mass <- mean(w)
  add <- if (correction %in% c("lingoes", "cailliez")) correction else FALSE
  if (!isFALSE(add)) {
    # Where no constant is needed, vegan's is the root of a rounding error.
    plain <- cmdscale(d / unit, 1, eig = TRUE)$eig
    if (min(plain) > -1e-13 * sum(plain)) add <- FALSE
  }
  fit <- vegan::wcmdscale(d / unit, eig = TRUE, add = add, x.ret = TRUE, w = w / mass)
  # It also discards eigenvalues under 1e-8 of the first, so those come from its centred matrix.
  b <- -fit$x / 2
  eig <- eigen(b, symmetric = TRUE, only.values = TRUE)$values
  resolved <- seq_len(ncol(fit$points))
  eig[resolved] <- fit$eig[resolved]
  list(
    eigenvalues = eig * unit^2 * mass, total = sum(diag(b)) * unit^2 * mass,
    constant = if (is.na(fit$ac)) 0 else fit$ac * unit^(1 + (correction == "lingoes")),
    rows = fit$points[, through_tie(eig[resolved], k), drop = FALSE] * unit,
    weights = w, spreads = diag(b) * unit^2 * mass / w
  )
}

map_with_columns <- function(d, w, k, columns) {
  map <- principal_coordinates(d, w, k)
  c(map, regressed_columns(map$rows, w, columns))
}

as_wcmdscale <- function(points, eig, total, weights, correction, constant, method, ...) {
  kept <- sum(eig[seq_len(ncol(points))])
  complete <- length(eig) == nrow(points)
  fit <- kept / if (complete) c(sum(abs(eig)), sum(eig[eig > 0])) else c(total, total)
  added <- correction %in% c("lingoes", "cailliez")
  structure(
    list(
      points = points, eig = eig[eig != 0], x = NULL, ac = if (added) constant else NA,
      add = if (added) correction else FALSE, GOF = fit, weights = weights, total = total, ...,
      call = as.call(list(call("::", quote(pybiplot), as.name(method))))
    ),
    class = "wcmdscale"
  )
}

corrected <- function(d, correction) {
  constant <- principal_coordinates(d, rep(1, nrow(d)), 1, correction)$constant
  d <- switch(correction, sqrt = sqrt(d), lingoes = sqrt(d^2 + 2 * constant), d + constant)
  `diag<-`(d, 0)
}
