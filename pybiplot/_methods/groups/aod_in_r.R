# Analysis of distance by vegan: adonis2, betadisper, and wcmdscale of the groups' centroids.

tests <- function(d, groups, permutations, dispersion) {
  # vegan takes small eigenvalues for zero, whatever the unit.
  unit <- max(d) / 1024
  d <- as.dist(d / unit)
  table <- vegan::adonis2(d ~ groups, permutations = if (is.null(permutations)) 0 else permutations,
                          by = "terms")
  spread <- vegan::betadisper(d, groups, type = "centroid")
  found <- list(sums = table$SumOfSqs[c(3, 1, 2)] * unit^2, r2 = table$R2[1], f = table$F[1],
                distances = spread$distances * unit)
  if (!is.null(permutations)) {
    found <- c(found, list(p = table$`Pr(>F)`[1], permuted = c(attr(table, "F.perm"))))
  }
  if (dispersion) {
    plain <- anova(spread)
    found <- c(found, list(dispersion_f = plain$`F value`[1], dispersion_p_anova = plain$`Pr(>F)`[1]))
    # permutest moves the residuals as adonis2 moves the rows.
    found$dispersion_p_value <- vegan::permutest(spread, permutations = permutations)$tab$`Pr(>F)`[1]
  }
  found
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
refit <- function(d, columns, equal, codes, weighted, k, permutations, dispersion, correction) {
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
  c(tests(d, groups, permutations, dispersion), map, measures)
}
