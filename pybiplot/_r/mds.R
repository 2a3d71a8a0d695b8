# Maps of least stress: R's own search, and R's account of a map that it is given.

# With `pulls` as the pairs' weights, this is the metric stress squared, or Sammon's stress.
weighted_stress <- function(points, d, pulls) sum(pulls * (dist(points) - d)^2)

pulls_of <- function(d, method) {
  if (method == "sammon") over(0 * d + 1, d) / sum(d) else 0 * d + 1 / sum(d^2)
}

by_optim <- function(d, start, method) {
  pulls <- pulls_of(d, method)
  shaped <- function(flat) matrix(flat, nrow(start))
  gradient <- function(flat) {
    points <- shaped(flat)
    forces <- as.matrix(pulls * (1 - d / pmax(dist(points), 1e-12)))
    2 * (rowSums(forces) * points - forces %*% points)
  }
  loss <- function(flat) weighted_stress(shaped(flat), d, pulls)
  optim(start, loss, gradient, method = "L-BFGS-B", control = list(maxit = 1000))$value
}

by_metamds <- function(d, k) {
  # metaMDS draws its starts, so the user's stream of random numbers is put back afterwards.
  if (exists(".Random.seed", globalenv())) {
    seed <- get(".Random.seed", globalenv())
    on.exit(assign(".Random.seed", seed, globalenv()))
  } else {
    on.exit(rm(".Random.seed", envir = globalenv()))
  }
  set.seed(1)
  vegan::metaMDS(d, k = k, trace = 0)$stress
}

best_stress <- function(d, k, method) {
  if (method == "nonmetric") return(list(best = by_metamds(signif(d, 11), k), by_package = TRUE))
  start <- cmdscale(d, k)
  # sammon divides by every distance, in the data and on the map.
  if (method == "sammon" && all(d > 0) && all(dist(start) > 1e-12)) {
    fit <- MASS::sammon(d, start, k = ncol(start), niter = 1000, tol = 1e-9, trace = FALSE)
    return(list(best = fit$stress, by_package = TRUE))
  }
  best <- by_optim(d, start, method)
  list(best = if (method == "metric") sqrt(best) else best, by_package = FALSE)
}

# The dissimilarities' order, in which those that differ only by rounding are tied.
ranks_of <- function(d) {
  ranked <- order(d)
  d[ranked] <- cumsum(c(TRUE, diff(d[ranked]) > 1e-11 * max(d)))
  d
}

# monoMDS without a step. It gets ranks, since it has its own idea of what is tied. It standardises
# even a map that it does not move, which is undone.
unmoved <- function(d, points) {
  fit <- vegan::monoMDS(ranks_of(d), points, k = ncol(points), maxit = 0, pc = FALSE)
  fit$diss <- as.matrix(d)[cbind(fit$iidx, fit$jidx)]
  factor <- sqrt(sum(dist(points)^2) / sum(fit$dist^2))
  fit$dist <- fit$dist * factor
  fit$dhat <- fit$dhat * factor
  fit
}

least_stress <- function(d, points, w, method, columns = NULL) {
  unit <- max(d)
  d <- as.dist(d / unit)
  # The map as it should be given: on its principal axes and, if non-metric, in the data's units.
  rows <- prcomp(points / unit)$x
  if (method == "nonmetric") rows <- rows * sum(dist(rows) * d) / sum(dist(rows)^2)
  distances <- dist(rows)
  disparities <- d
  if (method == "nonmetric") {
    fit <- unmoved(d, rows)
    stress <- fit$stress
    disparities <- matrix(0, nrow(rows), nrow(rows))
    disparities[cbind(fit$iidx, fit$jidx)] <- fit$dhat
    disparities <- as.dist(disparities + t(disparities))
  } else {
    stress <- weighted_stress(rows, d, pulls_of(d, method))
    if (method == "metric") stress <- sqrt(stress)
  }
  eigenvalues <- colSums(w * rows^2) * unit^2
  c(
    best_stress(d, ncol(points), method),
    list(
      stress = stress, rows = rows * unit, eigenvalues = eigenvalues, weights = w,
      total = sum(eigenvalues) * sum(distances^2) * sum(d^2) / sum(distances * d)^2,
      shepard = unit * cbind(c(d), c(distances), c(disparities))
    ),
    regressed_columns(rows, w, columns)
  )
}

as_monomds <- function(d, points, stress, method) {
  if (method != "nonmetric") return(list(points = points, stress = stress))
  dimnames(d) <- list(rownames(points), rownames(points))
  unit <- max(d)
  fit <- unmoved(as.dist(d / unit), points / unit)
  for (name in c("diss", "dist", "dhat")) fit[[name]] <- fit[[name]] * unit
  fit$points <- structure(points, pc = TRUE)
  fit$iscal <- 0L
  fit$distmethod <- "given"
  fit$call <- quote(pybiplot::mds())
  fit
}
