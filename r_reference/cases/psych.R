# Rotated components, and factors of polychoric or pairwise correlations, from the raw data.

by_principal <- function(x, count, rotate) {
  fit <- switch(rotate,
    varimax = psych::principal(x, count, rotate = rotate, eps = 1e-15),
    promax = psych::principal(x, count, rotate = rotate),
    oblimin = psych::principal(x, count, rotate = rotate, eps = 1e-8, maxit = 20000))
  list(loadings = unclass(fit$loadings), scores = fit$scores, variances = fit$Vaccounted[1, ],
       communalities = fit$communality)
}

by_fa <- function(x, polychoric) {
  r <- if (polychoric) {
    suppressWarnings(psych::polychoric(x, correct = 0, global = FALSE, progress = FALSE))$rho
  } else {
    cor(x, use = "pairwise")
  }
  list(loadings = unclass(psych::fa(r, 2, fm = "ml", rotate = "none")$loadings))
}
