# Section 2.2 of Gower's "Generalised biplots", written out for the Bray-Curtis distance.
bray_trajectories <- function(x, columns, values) {
  n <- nrow(x)
  squared <- as.matrix(vegan::vegdist(x))^2
  fit <- cmdscale(sqrt(squared), 2, eig = TRUE)
  point <- function(column, value) {
    pseudo <- x
    pseudo[, column] <- value
    to_rows <- as.matrix(vegan::vegdist(rbind(pseudo, x)))[1:n, n + 1:n]^2
    colMeans(-0.5 * sweep(to_rows, 2, colMeans(squared)) %*% fit$points) / fit$eig[1:2]
  }
  grid <- expand.grid(value = values, column = columns)
  list(
    eigenvalues = fit$eig[1:2], rows = fit$points,
    trajectories = t(mapply(point, grid$column, grid$value))
  )
}
