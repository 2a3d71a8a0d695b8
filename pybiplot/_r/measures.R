# What every script uses to give its answer, and to measure columns on a map.

# An answer has no empty parts.
answer <- function(...) Filter(Negate(is.null), list(...))

# The first k dimensions, or as many as there are, and any that tie with the last of those.
through_tie <- function(values, k) {
  seq_len(max(which(values >= values[min(k, length(values))] * (1 - 1e-9))))
}

centred <- function(x, w) sweep(x, 2, colSums(x * w) / sum(w))

over <- function(x, divisors) x / ifelse(divisors > 0, divisors, Inf)

column_shares <- function(x) t(over(t(x), colSums(x)))

indicators <- function(codes) outer(codes, sort(unique(codes)), "==") * 1

# A column's numbers, or its levels' indicators, centred and with 0 in the gaps.
features <- function(column, w) {
  seen <- !is.na(column$values)
  own <- if (is.null(column$codes)) {
    cbind(warped(column$values[seen], w[seen], column$metric))
  } else {
    indicators(column$codes[seen])
  }
  z <- matrix(0, length(w), ncol(own))
  z[seen, ] <- centred(sweep(own, 2, own[1, ]), w[seen])
  z
}

# Where the distance cannot be split by column, a column's cos2 is its R2 with each dimension.
regressed_columns <- function(rows, w, columns) {
  if (!length(columns)) return(list())
  cos2 <- do.call(rbind, lapply(unname(columns), function(column) {
    seen <- !is.na(column$values)
    y <- centred(rows[seen, , drop = FALSE], w[seen])
    z <- features(column, w)[seen, , drop = FALSE]
    over(colSums(crossprod(z, w[seen] * y)^2), sum(w[seen] * z^2) * colSums(w[seen] * y^2))
  }))
  active <- sapply(columns, `[[`, "active")
  list(variable_cos2 = cos2, variable_contributions = column_shares(cos2 * active))
}
