# Maximum-likelihood factors by factanal, with its searches run further than it runs them itself.

# The correlations, each from the rows that have both values.
by_pairs <- function(x, w, method) {
  if (method == "polychoric") {
    codes <- apply(x, 2, function(v) match(v, sort(unique(v))))
    return(suppressWarnings(psych::polychoric(
      codes, smooth = FALSE, global = FALSE, correct = 0, progress = FALSE, max.cat = 20,
      weight = if (any(w != 1)) w))$rho)
  }
  outer(seq_len(ncol(x)), seq_len(ncol(x)), Vectorize(function(i, j) {
    both <- !is.na(x[, i] + x[, j])
    cov.wt(x[both, c(i, j)], w[both], cor = TRUE)$cor[1, 2]
  }))
}

# After several starts, or smoothing, R starts from the fit's `ours`, and checks that optimum.
# psych finds polychoric correlations to four digits, so R goes on from the fit's `pairs`.
factors <- function(x, w, count, rotation, scores, ours = NULL, method = NULL, pairs = NULL) {
  oblique <- if (count > 1 && rotation %in% c("promax", "oblimin")) rotation
  rotation <- if (rotation %in% c("varimax", "promax")) "varimax" else "none"
  plain <- all(w == 1) && is.null(pairs)
  z <- apply(x, 2, function(v) {
    seen <- !is.na(v)
    v <- ifelse(seen, v - weighted.mean(v[seen], w[seen]), 0)
    v / sqrt(sum(w * v^2) / (sum(w[seen]) - 1))
  })
  r <- cov2cor(crossprod(z, w * z))
  if (!is.null(pairs)) {
    r <- suppressWarnings(psych::cor.smooth(pairs, eig.tol = 1e-6))
    pairs <- by_pairs(x, w, method)
  }
  attempt <- function(factr, start = NULL) {
    control <- list(opt = list(factr = factr, maxit = 5000), rotate = list(eps = 1e-15))
    control$opt$parscale <- c(start)
    if (plain) {
      factanal(z, count, start = start, scores = scores, rotation = rotation, control = control)
    } else {
      factanal(factors = count, covmat = r, n.obs = sum(w), start = start,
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
  fit <- if (!is.null(ours)) strictest(cbind(ours$uniquenesses))
  # optim may fail for want of any step to take, if it starts at the optimum itself.
  if (is.null(fit) && !is.null(ours)) fit <- strictest(cbind(ours$uniquenesses^0.98))
  if (is.null(fit)) fit <- strictest(NULL)
  for (restart in 1:20) {
    again <- strictest(cbind(fit$uniquenesses))
    if (is.null(again) || again$criteria[["objective"]] > fit$criteria[["objective"]] - 1e-13) break
    fit <- again
  }
  loadings <- unclass(fit$loadings)
  if (!plain) {
    # factanal has no weights, and gives no scores from a covariance matrix.
    weighted <- loadings / fit$uniquenesses
    fit$scores <- z %*% switch(scores,
      regression = solve(fit$correlation, loadings),
      Bartlett = weighted %*% solve(crossprod(loadings, weighted)))
  }
  turn <- diag(count)
  if (!is.null(ours) && count > 1 && (rotation == "varimax" || !is.null(oblique))) {
    parts <- svd(crossprod(loadings, ours$loadings))
    turn <- tcrossprod(parts$u, parts$v)
  }
  if (rotation == "varimax" && count > 1) turn <- turn %*% last_turn(loadings %*% turn)
  if (max(abs(turn - diag(count))) > 1e-6) {
    loadings <- loadings %*% turn
    fit$scores <- fit$scores %*% turn
    plain <- FALSE
  }
  # Gower's space has an axis for every factor and every specific.
  specifics <- (z - tcrossprod(fit$scores, loadings))^2 %*% (1 / fit$uniquenesses)
  turn <- if (is.null(oblique)) diag(count) else oblique_turn(loadings, oblique)
  squares <- colSums(r^2) - 1
  partial <- colSums(cov2cor(solve(r))^2) - 1
  bartlett <- -max(sum(w) - 1 - (2 * ncol(r) + 5) / 6, 0) * c(determinant(r)$modulus)
  freedom <- choose(ncol(r), 2)
  answer(
    loadings = loadings %*% t(solve(turn)), phi = crossprod(turn), rows = fit$scores %*% turn,
    uniquenesses = fit$uniquenesses, weights = w, kmo = sum(squares) / sum(squares + partial),
    sphericity = c(bartlett, freedom, pchisq(bartlett, freedom, lower.tail = FALSE)),
    column_kmo = squares / (squares + partial),
    coefficients = lm.fit(z, fit$scores %*% turn)$coefficients,
    spreads = rowSums(fit$scores^2) + c(specifics), discrepancy = fit$criteria[["objective"]],
    df = fit$dof, statistic = fit$STATISTIC, p_value = fit$PVAL,
    pairs = pairs, plain = plain && is.null(oblique)
  )
}

as_factanal <- function(loadings, phi, discrepancy, dof, statistic, p_value, ...) {
  fit <- list(
    loadings = structure(loadings, class = "loadings"), criteria = c(objective = discrepancy),
    factors = ncol(loadings), dof = dof, method = "mle", ...,
    call = quote(pybiplot::factor_analysis()))
  if (!is.null(phi)) {
    # From these, R prints the factors' correlations and each one's variance.
    fit$rotmat <- t(solve(chol(phi)))
    attr(fit$loadings, "covariance") <- phi
  }
  if (dof > 0 && !is.null(statistic)) fit[c("STATISTIC", "PVAL")] <- list(statistic, p_value)
  structure(fit, class = "factanal")
}
