# `roles` holds one logical per row and per column: whether it is supplementary (suprow, supcol),
# and whether it shapes the map (subsetrow, subsetcol).

positions <- function(chosen) if (any(chosen)) which(chosen) else NA

# One side's points with their measures, in the k leading dimensions.
side <- function(name, coordinates, weights, squared_distances, k) {
  weights[is.na(weights)] <- 0
  answer <- list(as.matrix(coordinates)[, seq_len(k), drop = FALSE], weights, squared_distances)
  setNames(answer, paste0(name, c("", "_weights", "_squared_distances")))
}

# Records of one cell add up.
cross_table <- function(rows, columns, amounts, shape) {
  sums <- xtabs(amounts ~ factor(rows, seq_len(shape[1])) + factor(columns, seq_len(shape[2])))
  matrix(sums, shape[1])
}

pearson <- function(table, roles, uniform) {
  table <- table[!roles$suprow, !roles$supcol, drop = FALSE]
  tests <- if (uniform) {
    apply(table, 2, chisq.test)
  } else {
    list(chisq.test(table[rowSums(table) > 0, ], correct = FALSE))
  }
  statistic <- sum(sapply(tests, `[[`, "statistic"))
  df <- sum(sapply(tests, `[[`, "parameter"))
  list(statistic = statistic, df = df, p_value = pchisq(statistic, df, lower.tail = FALSE))
}

with_ca <- function(table, roles, k) {
  subset_of <- function(shaping, extra) if (all(shaping | extra)) NA else which(shaping)
  fit <- ca::ca(
    table,
    suprow = positions(roles$suprow), supcol = positions(roles$supcol),
    subsetrow = subset_of(roles$subsetrow, roles$suprow),
    subsetcol = subset_of(roles$subsetcol, roles$supcol)
  )
  k <- max(through_tie(fit$sv^2, k))
  principal <- function(standard) sweep(standard, 2, fit$sv, "*")
  c(
    list(eigenvalues = fit$sv^2, total = sum(fit$rowinertia, na.rm = TRUE)),
    side("rows", principal(fit$rowcoord), fit$rowmass, fit$rowdist^2, k),
    side("columns", principal(fit$colcoord), fit$colmass, fit$coldist^2, k)
  )
}

# ade4 multiplies the profiles by the number of columns, and weighs each column by its inverse.
with_ade4 <- function(table, roles, k) {
  fit <- ade4::dudi.nsc(table, scannf = FALSE, nf = min(dim(table)))
  width <- ncol(table)
  k <- max(through_tie(fit$eig, k))
  squares <- as.matrix(fit$tab)^2
  # It discards eigenvalues under 1e-7 of the first, so those come from its own table.
  values <- svd(sqrt(fit$lw) * as.matrix(fit$tab), 0, 0)$d^2 / width
  values[seq_along(fit$eig)] <- fit$eig
  c(
    list(eigenvalues = values / width, total = sum(values) / width),
    side("rows", fit$li / sqrt(width), fit$lw, drop(squares %*% fit$cw) / width, k),
    side("columns", fit$co / width, fit$cw * width, drop(fit$lw %*% squares) / width^2, k)
  )
}

# Equations 1 to 4 of Greenacre's "Correspondence analysis of raw data", with the row weights of
# its Figure 3. No package has the raw variant.
with_definition <- function(table, roles, k, gamma, nonsymmetric) {
  p <- table / sum(table[!roles$suprow, !roles$supcol])
  w <- gamma * rowSums(p[, !roles$supcol, drop = FALSE]) + (1 - gamma) / sum(!roles$suprow)
  masses <- colSums(p[!roles$suprow, , drop = FALSE])
  metric <- if (nonsymmetric) rep(1, ncol(p)) else masses
  s <- sqrt(w) * sweep(sweep(p / w, 2, masses), 2, sqrt(metric), "/")
  core <- s[roles$subsetrow, roles$subsetcol, drop = FALSE]
  parts <- svd(core)
  k <- max(through_tie(parts$d^2, k))
  shown_rows <- roles$subsetrow | roles$suprow
  shown_columns <- roles$subsetcol | roles$supcol
  rows <- (s / sqrt(w))[shown_rows, roles$subsetcol, drop = FALSE]
  columns <- (t(s) / sqrt(metric))[shown_columns, roles$subsetrow, drop = FALSE]
  c(
    list(eigenvalues = parts$d^2, total = sum(core^2)),
    side("rows", rows %*% parts$v, (w * !roles$suprow)[shown_rows], rowSums(rows^2), k),
    side("columns", columns %*% parts$u, (metric * !roles$supcol)[shown_columns], rowSums(columns^2), k)
  )
}

# Log-ratio analysis is ade4's analysis of the doubly centred logarithms, under the two sets of masses.
# The supplementary rows and columns have none, and are placed by the transition formulas.
log_ratios <- function(table, suprow, supcol, pseudocount, weighted, k) {
  filled <- list(c(table %*% !supcol) > 0, c((!suprow) %*% table) > 0)
  table <- table[filled[[1]], filled[[2]], drop = FALSE] + pseudocount
  rows <- !suprow[filled[[1]]]
  columns <- !supcol[filled[[2]]]
  masses <- proportions(outer(rows, columns) * if (weighted) table else 1)
  lw <- rowSums(masses)
  cw <- colSums(masses)
  centred <- ade4::bicenter.wt(log(table / sum(table[rows, columns])), lw, cw)
  fit <- ade4::as.dudi(as.data.frame(centred[rows, columns]), cw[columns], lw[rows], scannf = FALSE,
                       nf = min(dim(table)), call = NULL, type = "lra", tol = 1e-12)
  k <- max(through_tie(fit$eig, k))
  placed <- function(lines, shaping, own, masses, others) {
    points <- lines %*% (masses * as.matrix(others))
    points[shaping, ] <- as.matrix(own)
    points
  }
  li <- placed(centred[, columns], rows, fit$li, cw[columns], fit$c1)
  co <- placed(t(centred[rows, ]), columns, fit$co, lw[rows], fit$l1)
  c(
    list(eigenvalues = fit$eig, total = sum(fit$eig)),
    side("rows", li, lw, drop(centred^2 %*% cw), k),
    side("columns", co, cw, drop(lw %*% centred^2), k)
  )
}

# The object that ca::ca returns. It has no mass or inertia for a supplementary point.
as_ca <- function(sv, nd, rows, columns, table) {
  fields <- function(prefix, points) {
    extra <- points$supplementary
    blanked <- function(values) replace(values, extra, NA)
    values <- list(
      rownames(points$standard), blanked(points$mass), points$distance, blanked(points$inertia),
      points$standard, which(extra)
    )
    setNames(values, paste0(prefix, c("names", "mass", "dist", "inertia", "coord", "sup")))
  }
  object <- c(list(sv = sv, nd = nd), fields("row", rows), fields("col", columns))
  structure(c(object, list(N = table, call = quote(pybiplot::ca()))), class = "ca")
}

# Supplementary rows are placed by predict. The order of the columns is decorana's start, so other
# orders show how far it is from having converged: its `drift`, on each axis.
with_decorana <- function(table, extra, k) {
  fit <- vegan::decorana(table[!extra, , drop = FALSE])
  kept <- function(points) points[, seq_len(k), drop = FALSE]
  species <- function(fit) kept(vegan::scores(fit, display = "species"))
  rows <- predict(fit, table, type = "sites")
  rows[!extra, ] <- vegan::scores(fit, display = "sites")
  columns <- species(fit)
  drifts <- lapply(1:6, function(step) {
    moved <- order(sin(step * seq_len(ncol(table))))
    again <- species(vegan::decorana(table[!extra, moved, drop = FALSE]))
    again <- sweep(again, 2, sign(colSums(again * columns[moved, ])), "*")
    apply(abs(again - columns[moved, ]), 2, max) / apply(abs(columns), 2, max)
  })
  list(
    eigenvalues = fit$evals[seq_len(k)], total = fit$totchi, rows = kept(rows), columns = columns,
    lengths = apply(kept(fit$rproj), 2, function(axis) diff(range(axis))),
    rows_totals = replace(0 * extra, !extra, fit$aidot), columns_totals = fit$adotj,
    drift = do.call(pmax, drifts)
  )
}
