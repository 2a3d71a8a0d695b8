# Canonical variates by MASS::lda, and their tests by manova.

discriminant <- function(x, groups, weighted) {
  sizes <- tabulate(groups)
  prior <- if (weighted) sizes / sum(sizes) else rep(1 / length(sizes), length(sizes))
  MASS::lda(x, groups, prior = prior, tol = 1e-7)
}

refit <- function(x, codes, weighted) {
  groups <- factor(codes)
  filled <- anyNA(x)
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
  tests[tests[, 4] <= 0, c(2, 5)] <- NA  # no F exists
  within <- crossprod(as.matrix(resid(model))) / (nrow(x) - g)
  values <- fit$svd^2 * (g - 1) / (nrow(x) - g)
  centroids <- predict(fit, fit$means)$x
  masses <- fit$prior * nrow(x) / (nrow(x) - g)
  origin <- colSums(fit$prior * fit$means)
  means <- sweep(fit$means, 2, origin)
  duals <- sweep(masses * centroids, 2, values, "/")
  # Contributions are those of the uncorrelated variables that are most like the columns.
  e <- eigen(cov2cor(within), symmetric = TRUE)
  white <- sweep(means, 2, sqrt(diag(within)), "/") %*% e$vectors %*% (t(e$vectors) / sqrt(e$values))
  between <- colSums(masses * means^2)
  list(
    eigenvalues = values, rows = predict(fit, x)$x, centroids = centroids,
    coefficients = fit$scaling, spread = spread, masses = masses, filled = filled,
    condition = e$values[1] / e$values[ncol(x)],
    spreads = mahalanobis(x, origin, within), centroid_spreads = rowSums(centroids^2),
    roots = crossprod(white, duals),
    cosines = over(t(t(crossprod(means, duals)) * sqrt(values)), sqrt(between * (between > 1e-24))),
    to_centroids = apply(fit$means, 1, mahalanobis, x = x, cov = within), manova = unname(tests)
  )
}

# MASS finds the rows and their groups by evaluating the call's arguments, so the call keeps them.
as_lda <- function(prior, counts, means, scaling, svd, x, codes) {
  data <- list2env(
    list(x = x, grouping = factor(codes, seq_along(prior), names(prior))), parent = emptyenv()
  )
  structure(
    list(prior = prior, counts = counts, means = means, scaling = scaling, lev = names(prior),
         svd = svd, N = sum(counts),
         call = bquote(pybiplot::cva(x = .(data)$x, grouping = .(data)$grouping))),
    class = "lda")
}
