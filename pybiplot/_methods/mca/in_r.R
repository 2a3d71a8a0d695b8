# The levels' indicators. A missing cell holds its column's shares.
indicator_matrix <- function(x, w) {
  blocks <- lapply(unname(x), function(codes) {
    block <- indicators(codes)
    gaps <- is.na(codes)
    block[gaps, ] <- rep(colSums(block * w, na.rm = TRUE) / sum(w[!gaps]), each = sum(gaps))
    block
  })
  structure(do.call(cbind, blocks), owners = rep(seq_along(x), sapply(blocks, ncol)))
}

# mjca takes no weights, so each row is repeated.
by_mjca <- function(x, z, w, variant, k, subset) {
  owner <- rep(seq_along(w), w)
  first <- match(seq_along(w), owner)
  lambda <- c(indicator = "indicator", burt = "Burt", adjusted = "adjusted",
              benzecri = "adjusted", joint = "JCA")[[variant]]
  whole <- length(subset) == ncol(z)
  fit <- ca::mjca(
    x[owner, , drop = FALSE], nd = k, lambda = lambda,
    subsetcat = if (whole) NA else subset, maxit = 20000, epsilon = 1e-13 * sum(w)
  )
  values <- fit$sv^2
  total <- fit$inertia.t
  if (!whole && variant %in% c("indicator", "burt", "joint")) {
    # For a subset of these variants, mjca still reports the whole table's eigenvalues.
    values <- colSums(fit$colmass * fit$colpcoord^2)
    total <- if (variant != "joint") sum(values, na.rm = TRUE)
  }
  values <- if (variant == "joint") values[seq_len(k)] else values[!is.na(values)]
  dims <- through_tie(values, k)
  part <- function(m) m[, dims, drop = FALSE]
  found <- list(
    eigenvalues = values, total = if (variant == "benzecri") sum(values) else total,
    levels = part(fit$colpcoord),
    # For a subset, mjca centres the rows of the indicator variant only.
    rows = centred(part(fit$rowpcoord)[first, , drop = FALSE], w)
  )
  # It gives the joint variant's measures only for all dimensions together.
  if (variant == "joint") return(c(found, list(quality = if (whole) fit$inertia.et)))
  # Rounding can make an eigenvalue negative, and then all of mjca's squared cosines are NaN.
  sound <- variant != "benzecri" && !anyNA(part(fit$colcor))
  c(found, list(
    level_contributions = part(fit$colctr), level_cos2 = if (sound) part(fit$colcor),
    # Where a level's cos2 would exceed 1, mjca writes 1, 0, 0, ... in its place.
    computed = if (sound && variant == "adjusted") fit$colcor[, 1] != 1
  ))
}

# The standardised residuals of the Burt table, and which of its cells cross a column with itself.
burt_residuals <- function(z, w, subset) {
  owners <- attr(z, "owners")
  columns <- max(owners)
  shares <- colSums(z * w) / sum(w)
  scaled <- sweep(centred(z, w), 2, sqrt(shares * columns), "/")[, subset, drop = FALSE]
  list(s = crossprod(scaled, w * scaled) / sum(w), masses = shares[subset] / columns,
       own = outer(owners[subset], owners[subset], "=="), columns = columns, scaled = scaled)
}

# The adjusted variants decompose the Burt table without each column's table with itself.
# Benzecri's stretches the expected table too, which matters only to a subset.
adjusted <- function(burt, variant) {
  expected <- tcrossprod(sqrt(burt$masses))
  stretch <- burt$columns / (burt$columns - 1)
  (burt$s + expected) * (!burt$own) * stretch - expected * if (variant == "benzecri") stretch else 1
}

# Greenacre's definitions, for the tables on which mjca fails.
by_definition <- function(burt, variant, k) {
  e <- eigen(if (variant == "burt") burt$s else adjusted(burt, variant), symmetric = TRUE)
  sv <- e$values[e$values > 1e-12]
  dims <- through_tie(sv^2, k)
  vectors <- e$vectors[, dims, drop = FALSE]
  list(
    eigenvalues = sv^2, total = sum(level_inertias(burt, variant)),
    levels = sweep(vectors, 2, sv[dims], "*") / sqrt(burt$masses),
    rows = burt$scaled %*% vectors
  )
}

# Each level's inertia in all dimensions. In the joint variant the map supplies the diagonal blocks.
level_inertias <- function(burt, variant, map = NULL) {
  switch(variant,
    indicator = diag(burt$s),
    burt = rowSums(burt$s^2),
    adjusted = rowSums(burt$s^2 * !burt$own) * burt$columns / (burt$columns - 1),
    benzecri = with(eigen(adjusted(burt, variant), TRUE), c(vectors^2 %*% pmax(values, 0)^2)),
    joint = {
      roots <- sqrt(burt$masses) * sweep(map$levels, 2, map$eigenvalues^0.25, "/")
      rowSums(ifelse(burt$own, tcrossprod(roots), burt$s)^2)
    }
  )
}

# CA of the indicator matrix.
by_ca <- function(z, w, k, subset) {
  table <- matrix(z * w, nrow(z))
  fit <- ca::ca(table, subsetcol = if (length(subset) == ncol(z)) NA else subset)
  dims <- through_tie(fit$sv^2, k)
  principal <- function(m) sweep(m[, dims, drop = FALSE], 2, fit$sv[dims], "*")
  list(eigenvalues = fit$sv^2, total = sum(fit$sv^2), rows = principal(fit$rowcoord),
       levels = principal(fit$colcoord))
}

# Specific MCA. FactoMineR wants level names that no two columns share.
by_factominer <- function(x, z, w, k, subset) {
  factors <- Map(function(codes, name) factor(sprintf("%s_%05d", name, codes)), x, names(x))
  fit <- FactoMineR::MCA(
    data.frame(factors), ncp = ncol(z), excl = seq_len(ncol(z))[-subset], row.w = w, graph = FALSE
  )
  values <- fit$eig[fit$eig[, 1] > 1e-12, 1]
  part <- function(m) as.matrix(m)[, through_tie(values, k), drop = FALSE]
  list(
    eigenvalues = values, total = sum(values), rows = part(fit$ind$coord),
    levels = part(fit$var$coord), level_contributions = part(fit$var$contrib) / 100,
    level_cos2 = part(fit$var$cos2), specific = TRUE
  )
}

# What supplementary columns make of R's rows: the means of the `wanted` levels, and correlations.
beside <- function(rows, w, categories, wanted, numbers) {
  means <- Map(function(codes, own) {
    seen <- !is.na(codes)
    y <- centred(rows[seen, , drop = FALSE], w[seen])
    (rowsum(y * w[seen], codes[seen]) / c(rowsum(w[seen], codes[seen])))[own, , drop = FALSE]
  }, categories, wanted)
  correlations <- lapply(numbers, function(v) {
    v[is.na(v)] <- weighted.mean(v, w, na.rm = TRUE)
    cov.wt(cbind(v, rows), w, cor = TRUE)$cor[1, -1]
  })
  list(means = do.call(rbind, means), correlations = do.call(rbind, correlations))
}

# `shown` says of each column how many of its codes, from 1, are in the subset.
refit <- function(x, w, variant, k, shown, plain, specific, categories, wanted, numbers) {
  z <- indicator_matrix(x, w)
  owners <- attr(z, "owners")
  subset <- which(unlist(Map(function(codes, most) sort(unique(codes)) <= most, x, shown)))
  names(subset) <- NULL
  burt <- burt_residuals(z, w, subset)
  # For a subset, mjca has only Greenacre's adjustment.
  found <- if (specific && !anyNA(x, TRUE)) {
    by_factominer(x, z, w, k, subset)
  } else if (plain && (variant != "benzecri" || length(subset) == ncol(z))) {
    # mjca fails on one column, on some ties, and if the adjustment leaves one dimension.
    tryCatch(by_mjca(as.data.frame(x), z, w, variant, k, subset),
             error = function(e) if (variant == "joint") stop(e))
  }
  plain <- !is.null(found)
  if (!plain) {
    found <- if (variant == "indicator") by_ca(z, w, k, subset) else by_definition(burt, variant, k)
  }
  found <- c(found, beside(found$rows, w, categories, wanted, numbers))
  if (variant == "indicator" && !is.null(found$means)) {
    found$means <- sweep(found$means, 2, sqrt(found$eigenvalues[seq_len(ncol(found$rows))]), "/")
  }
  shares <- colSums(z * w) / sum(w)
  sums <- crossprod(centred(z, w), w * found$rows)
  eta2 <- t(t(rowsum(sums^2 / (shares * sum(w)), owners)) / colSums(w * found$rows^2))
  moments <- burt$masses * found$levels^2
  inertias <- level_inertias(burt, variant, found)
  by_column <- function(m) t(indicators(owners))[, subset, drop = FALSE] %*% m
  # The adjustment can give a point more inertia along one dimension than it has in all.
  cos2 <- function(along, whole) pmin(over(along, whole * (whole > 1e-24)), 1)
  do.call(answer, c(found, list(
    weights = w, spreads = rowSums(burt$scaled^2), plain = plain, eta2 = if (!anyNA(x, TRUE)) eta2,
    defined_contributions = column_shares(moments), defined_cos2 = cos2(moments, inertias),
    variable_contributions = by_column(column_shares(moments)),
    variable_cos2 = cos2(by_column(moments), c(by_column(inertias)))
  )))
}

as_mjca <- function(parts, factor, level, extra, steps, change) {
  parts$factors <- cbind(factor = factor, level = level)
  parts$levelnames <- paste(factor, level, sep = ":")
  parts$colsup <- if (any(extra)) which(extra) else NA
  for (name in c("colmass", "coldist", "colinertia", "colctr")) parts[[name]][extra] <- NA
  parts$JCA.iter <- if (is.null(steps)) list(NA, c(NA, NA)) else c(steps, change)
  absent <- list(subsetcol = NA, Burt = NA, Burt.upd = NA, indmat = NA)
  structure(c(parts, absent, call = quote(pybiplot::mca())), class = "mjca")
}
