# Maximum-likelihood factors by factanal, with its searches run further than it runs them itself.

factors <- function(x, w, count, rotation, scores) {
  plain <- all(w == 1) && !anyNA(x)
  x <- apply(x, 2, function(v) {
    v[is.na(v)] <- weighted.mean(v, w, na.rm = TRUE)
    v / max(v)  # factanal takes a small variance for none
  })
  moments <- cov.wt(x, w / sum(w), method = "ML")
  covariance <- moments$cov * sum(w) / (sum(w) - 1)
  attempt <- function(factr) {
    control <- list(opt = list(factr = factr, maxit = 5000), rotate = list(eps = 1e-15))
    if (plain) {
      factanal(x, count, scores = scores, rotation = rotation, control = control)
    } else {
      factanal(factors = count, covmat = covariance, n.obs = sum(w), rotation = rotation,
               control = control)
    }
  }
  # optim gives up if it is asked for more digits than there are.
  fit <- tryCatch(attempt(1e2), error = function(e) {
    tryCatch(attempt(1e4), error = function(e) attempt(1e7))
  })
  loadings <- unclass(fit$loadings)
  z <- scale(x, moments$center, sqrt(diag(covariance)))
  if (!plain) {
    # factanal has no weights, and gives no scores from a covariance matrix.
    weighted <- loadings / fit$uniquenesses
    fit$scores <- z %*% switch(scores,
      regression = solve(fit$correlation, loadings),
      Bartlett = weighted %*% solve(crossprod(loadings, weighted)))
  }
  # Gower's space has an axis for every factor and every specific.
  specifics <- (z - tcrossprod(fit$scores, loadings))^2 %*% (1 / fit$uniquenesses)
  answer(
    loadings = loadings, uniquenesses = fit$uniquenesses, rows = fit$scores, weights = w,
    spreads = rowSums(fit$scores^2) + c(specifics), discrepancy = fit$criteria[["objective"]],
    df = fit$dof, statistic = fit$STATISTIC, p_value = fit$PVAL, plain = plain
  )
}

as_factanal <- function(loadings, discrepancy, dof, statistic, p_value, ...) {
  fit <- list(
    loadings = structure(loadings, class = "loadings"), criteria = c(objective = discrepancy),
    factors = ncol(loadings), dof = dof, method = "mle", ...,
    call = quote(pybiplot::factor_analysis()))
  if (dof > 0) fit[c("STATISTIC", "PVAL")] <- list(statistic, p_value)
  structure(fit, class = "factanal")
}
