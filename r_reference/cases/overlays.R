fitted_variables <- function(map, variables, permutations, ...) {
  fit <- vegan::envfit(map, variables, permutations = permutations, ...)
  list(
    arrows = fit$vectors$arrows, centroids = fit$factors$centroids,
    r2 = c(fit$vectors$r, fit$factors$r), p_value = c(fit$vectors$pvals, fit$factors$pvals)
  )
}

on_points <- function(points, variables, permutations) {
  dims <- seq_len(ncol(points))
  c(fitted_variables(points, variables, permutations, choices = dims), list(rows = points))
}

# Scaling 1 puts the rows in principal coordinates. envfit takes their masses from the fit.
on_ca <- function(table, variables, permutations) {
  map <- vegan::cca(table)
  rows <- vegan::scores(map, 1:2, "sites", scaling = 1)
  c(fitted_variables(map, variables, permutations, scaling = 1), list(rows = rows))
}

averages <- function(points, table) {
  list(plain = vegan::wascores(points, table), expanded = vegan::wascores(points, table, TRUE))
}

# The second fit is ordisurf's model with a tighter stopping rule.
surface <- function(points, values, weights) {
  usual <- vegan::ordisurf(points, values, w = weights, plot = FALSE)
  frame <- data.frame(y = values, x1 = points[, 1], x2 = points[, 2], w = weights)
  tight <- mgcv::gam(
    y ~ s(x1, x2, k = 10), data = frame, weights = w, select = TRUE, method = "REML",
    control = mgcv::gam.control(newton = list(conv.tol = 1e-12))
  )
  list(usual = fitted(usual), tight = fitted(tight), explained = summary(tight)$dev.expl)
}
