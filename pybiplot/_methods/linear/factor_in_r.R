# Maximum-likelihood factors by factanal, with its searches run further than it runs them itself.

# R's varimax can swing about its optimum until it gives up. This is the turn that is still to go,
# by the same steps, damped.
last_turn <- function(loadings) {
  x <- over(loadings, sqrt(rowSums(loadings^2)))
  turn <- diag(ncol(x))
  for (step in 1:20000) {
    z <- x %*% turn
    slope <- crossprod(x, z^3 - sweep(z, 2, colMeans(z^2), "*"))
    parts <- svd(slope + norm(slope, "F") * turn)
    moved <- tcrossprod(parts$u, parts$v) - turn
    turn <- turn + moved
    if (max(abs(moved)) < 1e-12) break
  }
  turn[, order(-colSums((loadings %*% turn)^2))]
}

factors <- function(x, w, count, rotation, scores) {
  plain <- all(w == 1) && !anyNA(x)
  x <- apply(x, 2, function(v) {
    v[is.na(v)] <- weighted.mean(v, w, na.rm = TRUE)
    v / max(v)  # factanal takes a small variance for none
  })
  moments <- cov.wt(x, w / sum(w), method = "ML")
  covariance <- moments$cov * sum(w) / (sum(w) - 1)
  attempt <- function(factr, start = NULL) {
    control <- list(opt = list(factr = factr, maxit = 5000), rotate = list(eps = 1e-15))
    control$opt$parscale <- c(start)
    if (plain) {
      factanal(x, count, start = start, scores = scores, rotation = rotation, control = control)
    } else {
      factanal(factors = count, covmat = covariance, n.obs = sum(w), start = start,
               rotation = rotation, control = control)
    }
  }
  # optim gives up if it is asked for more digits than there are. It also stops early on a flat
  # likelihood, so it starts again from where it was, for as long as that helps.
  strictest <- function(start, factr = 10) {
    tryCatch(attempt(factr, start), error = function(e) {
      if (factr < 1e7) strictest(start, 10 * factr) else if (is.null(start)) stop(e)
    })
  }
  fit <- strictest(NULL)
  for (restart in 1:20) {
    again <- strictest(cbind(fit$uniquenesses))
    if (is.null(again) || again$criteria[["objective"]] > fit$criteria[["objective"]] - 1e-13) break
    fit <- again
  }
  loadings <- unclass(fit$loadings)
  z <- scale(x, moments$center, sqrt(diag(covariance)))
  if (!plain) {
    # factanal has no weights, and gives no scores from a covariance matrix.
    weighted <- loadings / fit$uniquenesses
    fit$scores <- z %*% switch(scores,
      regression = solve(fit$correlation, loadings),
      Bartlett = weighted %*% solve(crossprod(loadings, weighted)))
  }
  turn <- if (rotation == "varimax" && count > 1) last_turn(loadings) else diag(count)
  if (max(abs(turn - diag(count))) > 1e-6) {
    loadings <- loadings %*% turn
    fit$scores <- fit$scores %*% turn
    plain <- FALSE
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
