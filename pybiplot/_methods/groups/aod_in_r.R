# Analysis of distance by vegan: adonis2, betadisper, and wcmdscale of the groups' centroids.

# vegan takes small eigenvalues for zero, whatever the unit.
unit_of <- function(d) max(d) / 1024

one_way <- function(d, groups, permutations) {
  unit <- unit_of(d)
  d <- as.dist(d / unit)
  table <- vegan::adonis2(d ~ groups, permutations = if (is.null(permutations)) 0 else permutations,
                          by = "terms")
  found <- list(sums = table$SumOfSqs[c(3, 1, 2)] * unit^2, r2 = table$R2[1], f = table$F[1])
  if (is.null(permutations)) return(found)
  c(found, list(p = table$`Pr(>F)`[1], permuted = c(attr(table, "F.perm"))))
}

# Each of the `pairs` has its rows, its permutations, and the count of those that we report.
pairwise <- function(d, groups, pairs) {
  lines <- t(sapply(unname(pairs), function(pair) {
    if (max(d[pair$rows, pair$rows]) == 0) return(rep(NA, 7))
    test <- one_way(d[pair$rows, pair$rows], droplevels(groups[pair$rows]), pair$permutations)
    c(test$sums, test$r2, test$f, c(test[["p"]], NA)[1], pair$count)
  }))
  if (anyNA(lines[, 5])) return(NULL)
  list(pairwise = cbind(lines, p.adjust(lines[, 6], "holm")))
}

# betadisper's optimiser stops short of the medians, so plain Weiszfeld steps take them the rest of
# the way. The result is NULL if a median is not unique, or is not reached.
from_medians <- function(d, groups) {
  spread <- vegan::betadisper(d, groups, type = "median")
  squares <- numeric(length(groups))
  for (group in levels(groups)) for (side in unique(sign(spread$eig))) {
    axes <- sign(spread$eig) == side
    points <- t(spread$vectors[groups == group, axes, drop = FALSE])
    centre <- if (ncol(points) > 2) spread$centroids[group, axes] else rowMeans(points)
    widths <- c(svd(points - rowMeans(points), 0, 0)$d, 0)
    if (ncol(points) > 2 && ncol(points) %% 2 == 0 && widths[2] < 1e-6 * widths[1]) return(NULL)
    for (step in 1:20000) {
      pulls <- 1 / pmax(sqrt(colSums((points - centre)^2)), 1e-100)
      before <- centre
      centre <- drop(points %*% pulls) / sum(pulls)
      if (max(abs(centre - before)) < 1e-14 * max(d)) break
    }
    if (step == 20000) return(NULL)
    squares[groups == group] <- squares[groups == group] + side * colSums((points - centre)^2)
  }
  sqrt(pmax(squares, 0))
}

# F, its degrees of freedom and both p-values. permutest moves the residuals, and where rows depend
# on each other (`raw`) the distances move instead.
dispersion_test <- function(spread, distances, permutations, raw) {
  spread$distances <- distances
  plain <- anova(spread)
  p <- if (raw) {
    one_way(as.matrix(dist(distances)), spread$group, permutations)$p
  } else {
    vegan::permutest(spread, permutations = permutations)$tab$`Pr(>F)`[1]
  }
  c(plain$`F value`[1], plain$Df, p, plain$`Pr(>F)`[1])
}

# The same of every two groups, in a row each. permutest's own count of t allows for no rounding.
pairwise_dispersion <- function(spread, permutations) {
  test <- vegan::permutest(spread, pairwise = TRUE, permutations = permutations)
  f <- test$statistic[-1]^2
  others <- t(matrix(test$perm, nrow(permutations))[, -1, drop = FALSE]^2)
  p <- (1 + rowSums(others >= f * (1 - 1e-9) - 1e-9)) / (1 + ncol(others))
  df2 <- colSums(combn(tabulate(spread$group), 2)) - 2
  cbind(f, 1, df2, p, test$pairwise$observed, p.adjust(p, "holm"))
}

# `dispersions` names those that can be tested, of "centroid", "median", "adjusted" and "pairs".
tests <- function(d, groups, permutations, dispersions, raw, pairs) {
  scaled <- as.dist(d / unit_of(d))
  spread <- vegan::betadisper(scaled, groups, type = "centroid")
  medians <- if ("median" %in% dispersions) from_medians(scaled, groups)
  sizes <- tabulate(groups)[groups]
  distances <- answer(
    centroid = spread$distances, median = medians,
    adjusted = if (length(medians)) medians * sqrt(over(sizes, sizes - 1))
  )
  tested <- distances[intersect(names(distances), dispersions)]
  tested <- lapply(tested, dispersion_test, spread = spread, permutations = permutations, raw = raw)
  c(
    one_way(d, groups, permutations), list(distances = spread$distances * unit_of(d)), tested,
    answer(median_distances = if (length(medians)) medians * unit_of(d)),
    answer(pairs = if ("pairs" %in% dispersions) pairwise_dispersion(spread, permutations)),
    if (length(pairs)) pairwise(d, groups, pairs)
  )
}

# `weighted` is "axes" if the groups' sizes count for the axes and the origin, "origin" or "none".
centroid_map <- function(d, groups, weighted, k) {
  sizes <- as.numeric(tabulate(groups))
  masses <- if (weighted == "axes") sizes else 0 * sizes + 1
  shares <- proportions(if (weighted == "none") masses else sizes)
  averaging <- t(indicators(as.integer(groups))) / sizes
  origin <- colSums(averaging * shares)
  # Inner products about the origin, of the rows with the means and of the means with each other.
  products <- -d^2 %*% (t(averaging) - origin) / 2
  products <- sweep(products, 2, colSums(products * origin))
  b <- averaging %*% products
  squares <- outer(diag(b), diag(b), "+") - 2 * b
  # wcmdscale takes real distances only, and puts the origin at their centre of mass.
  by_vegan <- weighted != "origin" && min(squares) >= -1e-12 * max(squares)
  map <- if (by_vegan) {
    principal_coordinates(sqrt(pmax(squares, 0)), masses, k)
  } else {
    e <- eigen(sqrt(masses) * t(sqrt(masses) * b), symmetric = TRUE)
    dims <- through_tie(e$values[e$values > 1e-10 * e$values[1]], k)
    rows <- sweep(e$vectors[, dims, drop = FALSE], 2, sqrt(e$values[dims]), "*") / sqrt(masses)
    list(eigenvalues = e$values, total = sum(e$values), rows = rows)
  }
  duals <- sweep(masses * map$rows, 2, map$eigenvalues[seq_len(ncol(map$rows))], "/")
  to_origin <- c(d^2 %*% origin)
  list(
    eigenvalues = map$eigenvalues, total = map$total, centroids = map$rows, masses = masses,
    centroid_spreads = diag(b), rows = products %*% duals,
    spreads = to_origin - sum(origin * to_origin) / 2, by_vegan = by_vegan,
    contrasts = t(averaging) - origin, duals = duals
  )
}

# What each column's own part of the distance puts between the means, along each dimension.
summed_columns <- function(columns, weights, map) {
  values <- map$eigenvalues[seq_len(ncol(map$duals))]
  each <- Map(function(column, weight) {
    own <- weight * column_geometry(column, rep(1, nrow(map$rows)))$products
    b <- crossprod(map$contrasts, own %*% map$contrasts)
    between <- sum(map$masses * diag(b))
    shares <- colSums(map$duals * (b %*% map$duals))
    # Means that differ only by rounding leave nothing to show.
    rbind(shares, over(values * shares, between * (between > 1e-14 * mean(diag(own)))))
  }, unname(columns), weights)
  stacked <- function(row) do.call(rbind, lapply(each, function(both) both[row, ]))
  list(variable_contributions = stacked(1), variable_cos2 = stacked(2))
}

# Without distances `d`, they are a sum over the `columns`.
refit <- function(d, columns, equal, codes, weighted, k, correction, ...) {
  groups <- factor(codes)
  w <- rep(1, length(codes))
  summed <- if (is.null(d)) additive_distance(columns, w, equal)
  if (is.null(d)) d <- summed$d
  if (correction != "none") d <- corrected(d, correction)
  map <- centroid_map(d, groups, weighted, k)
  measures <- if (is.null(summed)) {
    regressed_columns(map$rows, w, columns)
  } else {
    summed_columns(columns, summed$weights, map)
  }
  map[c("contrasts", "duals")] <- NULL
  c(tests(d, groups, ...), map, measures)
}
