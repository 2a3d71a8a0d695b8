gower_cmdscale <- function(x, k) {
  d <- sqrt(cluster::daisy(x, "gower", warnType = FALSE))
  fit <- cmdscale(d, k, eig = TRUE)
  list(eigenvalues = fit$eig[1:k], total = sum(fit$eig), rows = fit$points)
}

gower_wcmdscale <- function(x, k, w) {
  d <- sqrt(cluster::daisy(x, "gower", warnType = FALSE))
  fit <- vegan::wcmdscale(d, eig = TRUE, w = w)
  list(eigenvalues = fit$eig[1:k], total = sum(fit$eig), rows = fit$points[, 1:k])
}

famd <- function(x, k, w) {
  # FactoMineR wants level names that no two columns share.
  for (name in names(Filter(is.factor, x))) x[[name]] <- factor(paste(name, x[[name]]))
  fit <- FactoMineR::FAMD(x, ncp = k, row.w = w, graph = FALSE)
  by_column <- function(table) table[names(x), ]
  list(
    # FactoMineR's weights add up to 1.
    eigenvalues = fit$eig[1:k, 1] * sum(w),
    total = 100 * fit$eig[1, 1] / fit$eig[1, 2] * sum(w),
    rows = fit$ind$coord,
    row_cos2 = fit$ind$cos2,
    row_contributions = fit$ind$contrib / 100,
    variable_contributions = by_column(fit$var$contrib) / 100,
    level_contributions = fit$quali.var$contrib / 100
  )
}

# One column's squared distance between values, given the column as observed.
column_distance <- function(metric, column) {
  v <- as.numeric(column)
  switch(metric,
    euclidean = function(a, b) ((a - b) / diff(range(v)))^2,
    sqrt_l1 = ,
    ordinal = function(a, b) abs(a - b) / diff(range(v)),
    clark = function(a, b) ifelse(a + b == 0, 0, ((a - b) / (a + b))^2),
    matching = function(a, b) as.numeric(a != b),
    chisquare = function(a, b) (a != b) * (length(v) / tabulate(v)[a] + length(v) / tabulate(v)[b])
  )
}

# Section 2.2 of Gower's "Generalised biplots", with no algebra: give every row the value, add
# these pseudo-samples to the map by Gower's formula for a new point, and take their centroid.
pseudo_samples <- function(x, k, metrics, values) {
  f <- Map(column_distance, metrics, x)
  m <- sapply(x, as.numeric)
  squared <- function(other) {
    Reduce(`+`, lapply(seq_along(f), function(j) outer(m[, j], other[, j], f[[j]])))
  }
  d2 <- squared(m)
  fit <- cmdscale(sqrt(d2), k, eig = TRUE)
  to_centroid <- rowMeans(d2) - mean(d2) / 2
  point <- function(value, j) {
    pseudo <- m
    pseudo[, j] <- value
    rowMeans(crossprod(fit$points, to_centroid - squared(pseudo)) / (2 * fit$eig[1:k]))
  }
  points <- lapply(seq_along(x), function(j) {
    at <- if (is.factor(x[[j]])) sort(unique(m[, j])) else values[[j]]
    t(sapply(at, point, j))
  })
  categorical <- sapply(x, is.factor)
  list(
    eigenvalues = fit$eig[1:k], total = sum(fit$eig), rows = fit$points,
    levels = do.call(rbind, points[categorical]),
    trajectories = do.call(rbind, points[!categorical])
  )
}
