# Maximum-likelihood factors by factanal, with its searches run further than it runs them itself.

factors <- function(x, w, count, rotation, scores) {
  moments <- cov.wt(x, w / sum(w), method = "ML")
  covariance <- moments$cov * sum(w) / (sum(w) - 1)
  plain <- all(w == 1)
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
  if (!plain) {
    # factanal has no weights, and gives no scores from a covariance matrix.
    z <- scale(x, moments$center, sqrt(diag(covariance)))
    weighted <- loadings / fit$uniquenesses
    fit$scores <- z %*% switch(scores,
      regression = solve(fit$correlation, loadings),
      Bartlett = weighted %*% solve(crossprod(loadings, weighted)))
  }
  list(loadings = loadings, uniquenesses = fit$uniquenesses, rows = fit$scores,
       discrepancy = fit$criteria[["objective"]], test = c(fit$dof, fit$STATISTIC, fit$PVAL))
}

as_factanal <- function(loadings, discrepancy, dof, statistic, p_value, ...) {
  fit <- list(
    loadings = structure(loadings, class = "loadings"), criteria = c(objective = discrepancy),
    factors = ncol(loadings), dof = dof, method = "mle", ...,
    call = quote(pybiplot.factor_analysis()))
  if (dof > 0) fit[c("STATISTIC", "PVAL")] <- list(statistic, p_value)
  structure(fit, class = "factanal")
}
