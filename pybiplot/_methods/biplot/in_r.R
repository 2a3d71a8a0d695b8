refit <- function(inner_products, columns, w, k, equal) {
  active <- sapply(columns, `[[`, "active")
  weights <- sapply(columns, `[[`, "weight")
  traces <- function() sapply(columns, function(column) sum(w * diag(inner_products(column, w))))
  inertias <- weights * traces()
  if (equal) {
    even <- sum(inertias[active]) / sum(inertias[active] > 0)
    weights <- ifelse(inertias > 0, weights * even / inertias, weights)
    inertias <- even * (inertias > 0)
  }
  b <- 0
  for (j in which(active)) b <- b + weights[j] * inner_products(columns[[j]], w)
  d <- as.dist(sqrt(pmax(outer(diag(b), diag(b), "+") - 2 * b, 0)))
  fit <- vegan::wcmdscale(d, eig = TRUE, w = w)

  k <- min(k, ncol(fit$points))
  dims <- seq_len(max(which(fit$eig >= fit$eig[k] * (1 - 1e-9))))  # with any ties
  rows <- fit$points[, dims, drop = FALSE]
  duals <- sweep(w * rows, 2, fit$eig[dims], "/")
  # Gower's formula for a new point, with one column's part of the distance.
  levels <- Map(function(column, weight) {
    if (!column$categorical) return(NULL)
    holders <- match(sort(unique(column$values)), column$values)
    weight * inner_products(column, w)[holders, , drop = FALSE] %*% duals
  }, columns, weights)
  Filter(Negate(is.null), list(
    eigenvalues = fit$eig[dims], total = sum(fit$eig), rows = rows,
    levels = do.call(rbind, levels), inertias = inertias[active]
  ))
}

as_wcmdscale <- function(points, eig, total, weights, levels) {
  names(eig) <- paste0("Dim", seq_along(eig))
  shown <- sum(eig[seq_len(ncol(points))]) / total
  structure(
    list(
      points = points, eig = eig, x = NA, ac = NA, add = FALSE, GOF = c(shown, shown),
      weights = weights, negaxes = NULL, levels = levels, total = total,
      call = quote(pybiplot::biplot())
    ),
    class = "wcmdscale"
  )
}
