superimposed <- function(a, b, others, scale, symmetric) {
  fit <- vegan::procrustes(a, b, scale = scale, symmetric = symmetric)
  answer <- list(
    sum_of_squares = fit$ss,
    scale = fit$scale,
    rotation = fit$rotation,
    aligned = fitted(fit, truemean = TRUE),
    residuals = residuals(fit),
    statistic = vegan::procrustes(a, b, symmetric = TRUE)$ss,
    correlation = vegan::protest(a, b, permutations = 1)$t0
  )
  # vegan places no new points in a symmetric analysis.
  if (symmetric) answer else c(answer, list(translation = fit$translation, others = predict(fit, others)))
}
