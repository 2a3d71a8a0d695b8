# Principal components by prcomp, which has no weights of its own.

# Centred and scaled, with missing cells at the centre. A rule is "std", "range" or "given".
standardised <- function(x, w, rules, given) {
  sapply(seq_len(ncol(x)), function(k) {
    seen <- !is.na(x[, k])
    centred <- x[, k] - weighted.mean(x[seen, k], w[seen])
    spread <- switch(rules[k],
      std = sqrt(sum(w[seen] * centred[seen]^2) / (sum(w[seen]) - 1)),
      range = diff(range(centred[seen])),
      given = given[k])
    ifelse(is.na(centred), 0, centred / spread)
  })
}

components <- function(x, w, rules, given, column_weights, active, count) {
  z <- sweep(standardised(x, w, rules, given), 2, sqrt(column_weights), "*")
  # prcomp divides by the number of rows less 1, so each row is stretched to stand for its weight.
  stretch <- sqrt(w * (nrow(z) - 1) / (sum(w) - 1))
  fit <- prcomp(stretch * z[, active, drop = FALSE], center = FALSE)
  values <- fit$sdev^2
  kept <- seq_len(sum(values > values[min(count, length(values))] * (1 - 1e-8)))
  rows <- z[, active, drop = FALSE] %*% fit$rotation[, kept, drop = FALSE]
  columns <- matrix(0, ncol(z), length(kept))
  columns[active, ] <- fit$rotation[, kept]
  if (!all(active)) {
    columns[!active, ] <- t(lm.wfit(rows, z[, !active, drop = FALSE], w)$coefficients)
  }
  list(eigenvalues = values[kept], total = sum(values), rows = rows, columns = columns)
}

as_prcomp <- function(sdev, rotation, center, scale, x, totalvar) {
  structure(
    list(sdev = sdev, rotation = rotation, center = center, scale = scale, x = x,
         totalvar = totalvar),
    class = "prcomp")
}
