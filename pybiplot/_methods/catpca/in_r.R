# Optimal scaling by plain alternating least squares on the rows, with no Burt table and no leaps.

# Weighted monotone regression, by the formula of maxima and minima.
monotone <- function(y, w) {
  fitted <- rep(-Inf, length(y))
  for (from in seq_along(y)) {
    on <- from:length(y)
    fitted[on] <- pmax(fitted[on], rev(cummin(rev(cumsum((w * y)[on]) / cumsum(w[on])))))
  }
  fitted
}

totals <- function(x, codes) c(rowsum(x[!is.na(codes)], codes[!is.na(codes)]))

# Mean 0 and standard deviation 1 where there is a value, and else 0.
standard <- function(v, w) {
  seen <- !is.na(v)
  v <- v - weighted.mean(v[seen], w[seen])
  ifelse(seen, over(v, sqrt(sum((w * v^2)[seen]) / (sum(w[seen]) - 1))), 0)
}

# Each row's level, from 1. Many ordinal numbers go in classes by their mid-ranks.
classes_of <- function(item, w) {
  v <- item$values
  codes <- match(v, sort(unique(v)))
  if (!item$measured || max(codes, na.rm = TRUE) <= 20) return(codes)
  counts <- totals(w, codes)
  classes <- floor(20 * (cumsum(counts) - counts / 2) / sum(counts) + 1e-9)
  match(classes, unique(classes))[codes]
}

# An item's columns of the quantified table.
columns_of <- function(item, v, w) {
  if (item$scaling != "multiple") return(cbind(standard(v, w)))
  shares <- totals(w, v) / sum(w[!is.na(v)])
  z <- sweep(sweep(indicators(v), 2, shares), 2, sqrt(shares * sum(w) / (sum(w) - 1)), "/")
  replace(z, is.na(z), 0)
}

alternate <- function(items, starts, w, count) {
  parts <- Map(columns_of, items, starts, list(w))
  owner <- rep(seq_along(items), sapply(parts, ncol))
  z <- do.call(cbind, parts)
  for (step in 1:20000) {
    before <- z
    found <- svd(sqrt(w / (sum(w) - 1)) * z, nu = 0)
    fitted <- z %*% tcrossprod(found$v[, seq_len(count), drop = FALSE])
    for (j in which(sapply(items, `[[`, "scaling") %in% c("ordinal", "nominal"))) {
      codes <- items[[j]]$codes
      counts <- totals(w, codes)
      means <- totals(w * fitted[, owner == j], codes) / counts
      ordered <- seq_len(length(means) - items[[j]]$extra)
      if (items[[j]]$scaling == "ordinal") means[ordered] <- monotone(means[ordered], counts[ordered])
      if (diff(range(means)) > 1e-9) z[, owner == j] <- standard(means[codes], w)
    }
    if (max(abs(z - before)) < 1e-12) break
  }
  list(z = z, owner = owner, values = found$d^2, axes = found$v, fit = sum(found$d[1:count]^2))
}

# The scores at an item's levels, or at the ends of its classes or of its range.
listed_scores <- function(item, z) {
  v <- item$values
  ends <- if (item$scaling == "numeric" && length(unique(na.omit(v))) > 20) 0 * v else item$codes
  z[match(sort(unique(unlist(tapply(v, ends, range)))), v)]
}

optimal_scaling <- function(items, extra, w, count, kept) {
  items <- lapply(unname(items), function(item) c(item, list(codes = classes_of(item, w))))
  scalings <- sapply(items, `[[`, "scaling")
  ranks <- sapply(items, function(i) if (i$scaling == "multiple") max(i$codes, na.rm = TRUE) - 1 else 1)
  if (count >= sum(ranks)) count <- if (sum(ranks) > 2) 2 else 1
  own <- lapply(items, function(item) if (item$scaling == "numeric") item$values else item$codes)
  found <- alternate(items, own, w, count)
  # The other start wins only if it leads to a higher local optimum.
  other <- alternate(items, Map(function(i, v) if (is.null(i$start)) v else i$start, items, own), w, count)
  if (other$fit > found$fit * (1 + 1e-9)) found <- other
  z <- found$z
  turned <- scalings[found$owner] == "nominal" & colSums(w * z * other$z) < 0
  z[, turned] <- -z[, turned]
  rows <- found$z %*% found$axes[, through_tie(found$values, kept), drop = FALSE]
  squares <- colSums(w * rows^2)

  # Every column on the map, in the table's order.
  parts <- lapply(seq_along(items), function(j) z[, found$owner == j, drop = FALSE])
  others <- lapply(unname(extra), function(item) {
    if (item$scaling == "numeric") return(cbind(standard(item$values, w)))
    features(list(values = item$values, codes = item$values), w)
  })
  order <- order(sapply(c(items, unname(extra)), `[[`, "position"))
  every <- c(items, unname(extra))[order]
  active <- order <= length(items)
  slopes <- lapply(c(parts, others)[order], function(x) t(crossprod(w * rows, x) / squares))
  shown <- do.call(rbind, lapply(slopes[active], function(b) colSums(b^2)))
  wholes <- sapply(parts, function(x) sum(w * x^2))
  levelled <- sapply(every, `[[`, "scaling") == "multiple"
  means <- lapply(every[levelled], function(item) {
    seen <- !is.na(item$values)
    y <- centred(rows[seen, , drop = FALSE], w[seen])
    rowsum(y * w[seen], item$values[seen]) / totals(w, item$values)
  })
  single <- scalings != "multiple"
  answer(
    eigenvalues = found$values, total = sum(found$values), rows = rows, weights = w,
    spreads = rowSums(z^2), columns = do.call(rbind, slopes[!levelled]), levels = do.call(rbind, means),
    quantifications = unlist(Map(listed_scores, items[single], parts[single])),
    variable_cos2 = over(sweep(shown, 2, squares, "*"), wholes), variable_contributions = shown
  )
}
