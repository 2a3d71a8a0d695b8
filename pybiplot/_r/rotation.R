# Rotations of factors and of components.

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

# The turn T of an oblique rotation: the pattern is loadings %*% t(solve(T)), and the factors'
# correlations are crossprod(T). Those of most variance come first.
oblique_turn <- function(loadings, rotation) {
  turn <- switch(rotation,
    promax = t(solve(promax(loadings)$rotmat)),
    oblimin = GPArotation::oblimin(loadings, eps = 1e-8, maxit = 20000)$Th)
  pattern <- loadings %*% t(solve(turn))
  turn[, order(-colSums(pattern * (loadings %*% turn)))]
}
