refit <- function(d, w, k, correction) {
  d <- as.dist(d)
  if (correction == "sqrt") d <- sqrt(d)
  add <- if (correction %in% c("lingoes", "cailliez")) correction else FALSE
  # wcmdscale takes eigenvalues under 1e-8 for zero, whatever the unit.
  unit <- max(d)
  fit <- vegan::wcmdscale(d / unit, eig = TRUE, add = add, w = w)
  eig <- fit$eig * unit^2
  k <- min(k, ncol(fit$points))
  dims <- seq_len(max(which(eig >= eig[k] * (1 - 1e-9))))  # with any ties
  list(
    eigenvalues = eig[dims], total = sum(eig), negative = sum(eig[eig < 0]),
    constant = if (is.na(fit$ac)) 0 else fit$ac * unit^(1 + (correction == "lingoes")),
    rows = fit$points[, dims, drop = FALSE] * unit
  )
}

as_wcmdscale <- function(points, eig, total, weights, correction, constant) {
  kept <- sum(eig[seq_len(ncol(points))])
  complete <- length(eig) == nrow(points)
  fit <- kept / if (complete) c(sum(abs(eig)), sum(eig[eig > 0])) else c(total, total)
  added <- correction %in% c("lingoes", "cailliez")
  structure(
    list(
      points = points, eig = eig[eig != 0], x = NULL, ac = if (added) constant else NA,
      add = if (added) correction else FALSE, GOF = fit, weights = weights, negaxes = NULL,
      call = quote(pybiplot::pcoa())
    ),
    class = "wcmdscale"
  )
}
