# Canonical variates by MASS::lda, and their tests by manova.

discriminant <- function(x, groups, weighted) {
  sizes <- tabulate(groups)
  prior <- if (weighted) sizes / sum(sizes) else rep(1 / length(sizes), length(sizes))
  MASS::lda(x, groups, prior = prior, tol = 1e-7)
}

refit <- function(x, codes, weighted) {
  groups <- factor(codes)
  x <- apply(x, 2, function(v) ifelse(is.na(v), mean(v, na.rm = TRUE), v))
  # lda's tolerance for a constant column is absolute, and nothing else depends on the units.
  spread <- apply(x, 2, sd)
  x <- scale(x, scale = spread)
  fit <- discriminant(x, groups, weighted)
  g <- nlevels(groups)
  model <- lm(x ~ groups)
  tests <- if (ncol(x) == 1) {
    one <- anova(model)
    root <- one[1, "Sum Sq"] / one[2, "Sum Sq"]
    cbind(c(1 / (1 + root), root / (1 + root), root, root), one[1, "F value"], one$Df[1],
          one$Df[2], one[1, "Pr(>F)"])
  } else {
    t(sapply(c("Wilks", "Pillai", "Hotelling-Lawley", "Roy"), function(test) {
      suppressWarnings(summary(manova(x ~ groups), test = test, tol = 0))$stats[1, -1]
    }))
  }
  tests[tests[, 4] <= 0, c(2, 5)] <- 0  # no F exists
  within <- crossprod(as.matrix(resid(model))) / (nrow(x) - g)
  list(
    eigenvalues = fit$svd^2 * (g - 1) / (nrow(x) - g),
    rows = predict(fit, x)$x,
    centroids = predict(fit, fit$means)$x,
    coefficients = fit$scaling,
    spread = spread,
    classes = apply(apply(fit$means, 1, mahalanobis, x = x, cov = within), 1, which.min),
    manova = unname(tests)
  )
}

as_lda <- function(prior, counts, means, scaling, svd) {
  structure(
    list(prior = prior, counts = counts, means = means, scaling = scaling, lev = names(prior),
         svd = svd, N = sum(counts), call = quote(pybiplot::cva())),
    class = "lda")
}
