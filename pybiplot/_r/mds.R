metric_stress <- function(points, d) sqrt(sum((dist(points) - d)^2) / sum(d^2))

# R's stress for a given map, without a step.
stress_of <- function(d, points, method) {
  switch(method,
    nonmetric = vegan::monoMDS(d, points, k = ncol(points), maxit = 0, pc = FALSE)$stress,
    metric = metric_stress(points, d),
    sammon = sum(((dist(points) - d)^2 / d)[d > 0]) / sum(d)
  )
}

best_stress <- function(d, k, method) {
  if (method == "nonmetric") {
    # metaMDS draws its starts, so the user's stream of random numbers is put back afterwards.
    if (exists(".Random.seed", globalenv())) {
      seed <- get(".Random.seed", globalenv())
      on.exit(assign(".Random.seed", seed, globalenv()))
    } else {
      on.exit(rm(".Random.seed", envir = globalenv()))
    }
    set.seed(1)
    return(suppressWarnings(vegan::metaMDS(d, k = k, trace = 0))$stress)
  }
  start <- cmdscale(d, k)
  if (method == "sammon") {
    return(MASS::sammon(d, start, k = k, niter = 1000, tol = 1e-9, trace = FALSE)$stress)
  }
  loss <- function(flat) metric_stress(matrix(flat, ncol = k), d)^2
  gradient <- function(flat) {
    points <- matrix(flat, ncol = k)
    pulls <- as.matrix(1 - d / pmax(dist(points), 1e-12))
    2 * (rowSums(pulls) * points - pulls %*% points) / sum(d^2)
  }
  sqrt(optim(start, loss, gradient, method = "L-BFGS-B", control = list(maxit = 1000))$value)
}

refit <- function(d, points, method) {
  unit <- max(d)
  d <- as.dist(signif(d / unit, 11))  # so that rounding breaks no ties
  list(best = best_stress(d, ncol(points), method), ours = stress_of(d, points / unit, method))
}

as_native <- function(d, points, stress, method) {
  if (method != "nonmetric") return(list(points = points, stress = stress))
  d <- signif(d, 11)
  dimnames(d) <- list(rownames(points), rownames(points))
  fit <- vegan::monoMDS(as.dist(d), points, k = ncol(points), maxit = 0, pc = FALSE)
  # monoMDS standardises even a map that it does not move.
  factor <- sqrt(sum(points^2) / sum(fit$points^2))
  fit$dist <- fit$dist * factor
  fit$dhat <- fit$dhat * factor
  fit$points <- points
  fit$scaling <- FALSE
  fit$call <- quote(pybiplot::mds())
  fit
}
