# How many dimensions to report: k, and any that tie with the last of those.
with_ties <- function(values, k) {
  k <- min(k, length(values))
  seq_len(max(which(values >= values[k] * (1 - 1e-9))))
}

centre <- function(y, w) sweep(y, 2, colSums(y * w) / sum(w))

# mjca takes no weights, so each row is repeated.
by_mjca <- function(x, w, variant, k, subset) {
  owner <- rep(seq_along(w), w)
  first <- match(seq_along(w), owner)
  lambda <- c(indicator = "indicator", burt = "Burt", adjusted = "adjusted",
              benzecri = "adjusted", joint = "JCA")[[variant]]
  fit <- suppressWarnings(ca::mjca(
    x[owner, , drop = FALSE], nd = k, lambda = lambda,
    subsetcat = if (is.null(subset)) NA else subset, maxit = 20000, epsilon = 1e-13 * sum(w)
  ))
  values <- fit$sv^2
  total <- fit$inertia.t
  if (!is.null(subset) && variant %in% c("indicator", "burt", "joint")) {
    # For a subset of these variants, mjca still reports the whole table's eigenvalues.
    values <- colSums(fit$colmass * fit$colpcoord^2)
    values <- values[!is.na(values)]
    total <- if (variant != "joint") sum(values)
  }
  dims <- if (variant == "joint") seq_len(k) else with_ties(values, k)
  part <- function(m) m[, dims, drop = FALSE]
  answer <- list(
    eigenvalues = values[dims], total = total, levels = part(fit$colpcoord),
    # For a subset, mjca centres the rows of the indicator variant only.
    rows = centre(part(fit$rowpcoord)[first, , drop = FALSE], w)
  )
  if (variant == "joint") {
    return(c(answer, list(
      quality = if (is.null(subset)) fit$inertia.et,
      joint_cos2 = fit$colcor, joint_contributions = fit$colctr
    )))
  }
  answer$level_contributions <- part(fit$colctr)
  answer$level_cos2 <- part(fit$colcor)
  # Rounding can make an eigenvalue negative, and then all of mjca's squared cosines are NaN.
  in_all <- function(m) part(m^2) / rowSums(m^2, na.rm = TRUE)
  if (variant == "benzecri") answer$total <- sum(values)
  if (variant == "benzecri" || anyNA(answer$level_cos2)) answer$level_cos2 <- in_all(fit$colpcoord)
  if (variant == "adjusted") {
    # Where a level's cos2 would exceed 1, mjca writes 1, 0, 0, ... in its place.
    answer$computed <- as.numeric(fit$colcor[, 1] != 1)
  }
  if (variant == "indicator") {
    # With more levels than rows, the trivial dimension can be among mjca's; centring removes it.
    answer$row_cos2 <- in_all(centre(fit$rowpcoord[first, , drop = FALSE], w))
    answer$row_contributions <- w * answer$rows^2 / sum(w) / rep(values[dims], each = length(w))
  }
  answer
}

# CA of the indicator matrix, in which a missing cell holds its column's shares.
by_ca <- function(x, w, k, subset) {
  z <- do.call(cbind, lapply(x, function(codes) {
    block <- outer(codes, sort(unique(codes)), "==") * 1
    gaps <- is.na(codes)
    shares <- colSums(block * w, na.rm = TRUE) / sum(w[!gaps])
    block[gaps, ] <- rep(shares, each = sum(gaps))
    block
  }))
  fit <- ca::ca(unname(z * w), subsetcol = if (is.null(subset)) NA else subset)
  dims <- with_ties(fit$sv^2, k)
  principal <- function(m) sweep(m[, dims, drop = FALSE], 2, fit$sv[dims], "*")
  rows <- principal(fit$rowcoord)
  levels <- principal(fit$colcoord)
  list(
    eigenvalues = fit$sv[dims]^2, total = sum(fit$sv^2), rows = rows, levels = levels,
    level_contributions = fit$colmass * fit$colcoord[, dims, drop = FALSE]^2,
    level_cos2 = fit$colmass * levels^2 / fit$colinertia,
    row_contributions = fit$rowmass * fit$rowcoord[, dims, drop = FALSE]^2,
    row_cos2 = ifelse(fit$rowdist > 1e-7, 1 / fit$rowdist^2, 0) * rows^2
  )
}

# What supplementary columns make of R's rows: their levels' means, and correlations.
beside <- function(rows, w, categories, numbers) {
  means <- lapply(categories, function(codes) {
    seen <- !is.na(codes)
    y <- centre(rows[seen, , drop = FALSE], w[seen])
    rowsum(y * w[seen], codes[seen]) / c(rowsum(w[seen], codes[seen]))
  })
  correlations <- lapply(numbers, function(v) {
    v[is.na(v)] <- weighted.mean(v, w, na.rm = TRUE)
    cov.wt(cbind(v, rows), w, cor = TRUE)$cor[1, -1]
  })
  list(means = do.call(rbind, means), correlations = do.call(rbind, correlations))
}

refit <- function(x, w, variant, k, subset, plain, categories, numbers) {
  x <- as.data.frame(x)
  answer <- if (plain) by_mjca(x, w, variant, k, subset) else by_ca(x, w, k, subset)
  answer <- c(answer, beside(answer$rows, w, categories, numbers))
  if (variant == "indicator" && !is.null(answer$means)) {
    answer$means <- sweep(answer$means, 2, sqrt(answer$eigenvalues), "/")
  }
  Filter(Negate(is.null), answer)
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
