# Principal components by prcomp, which has no weights of its own.

# Centred and scaled, with missing cells at the centre.
standardised <- function(x, w, rules) {
  sapply(seq_len(ncol(x)), function(k) {
    seen <- !is.na(x[, k])
    spread <- scale_of(x[seen, k], w[seen], rules[[k]])
    ifelse(seen, (x[, k] - weighted.mean(x[seen, k], w[seen])) / spread, 0)
  })
}

components <- function(x, w, rules, column_weights, equal, active, count, categories, turned_by) {
  z <- standardised(x, w, rules)
  if (equal) column_weights <- mean(colSums(w * z^2)[active]) / colSums(w * z^2)
  z <- sweep(z, 2, sqrt(column_weights), "*")
  plain <- all(w == 1, column_weights[active] == 1) && !anyNA(x[, active])
  fit <- if (plain) {
    spreads <- Map(function(k, rule) {
      if (identical(rule, "std")) sd(x[, k]) else scale_of(x[, k], w, rule)
    }, which(active), rules[active])
    prcomp(x[, active, drop = FALSE], scale. = unlist(spreads))
  } else {
    # prcomp divides by the number of rows less 1, so each row is stretched to stand for its weight.
    stretch <- sqrt(w * (nrow(z) - 1) / (sum(w) - 1))
    prcomp(stretch * z[, active, drop = FALSE], center = FALSE)
  }
  values <- fit$sdev^2
  kept <- through_tie(values, count)
  rotation <- fit$rotation[, kept, drop = FALSE]
  rows <- if (plain) fit$x[, kept, drop = FALSE] else z[, active, drop = FALSE] %*% rotation
  columns <- t(over(crossprod(w * rows, z), colSums(w * rows^2)))
  columns[active, ] <- rotation
  loadings <- sweep(columns, 2, fit$sdev[kept], "*")
  found <- list(eigenvalues = values, rows = rows, columns = columns, loadings = loadings,
                spreads = rowSums(z[, active, drop = FALSE]^2))
  if (!is.null(turned_by)) found <- rotated(found, active, seq_len(count), turned_by)
  rows <- found$rows
  levels <- lapply(categories, function(codes) {
    seen <- !is.na(codes)
    y <- centred(rows[seen, , drop = FALSE], w[seen])
    rowsum(y * w[seen], codes[seen]) / c(rowsum(w[seen], codes[seen]))
  })
  do.call(answer, c(found, list(
    total = sum(values),
    correlations = over(crossprod(z, w * rows), sqrt(outer(colSums(w * z^2), colSums(w * rows^2)))),
    active = active, weights = w, levels = do.call(rbind, levels),
    plain = plain && is.null(turned_by)
  )))
}

# The same after the rotation that psych::principal makes, with its search run to the end.
rotated <- function(found, active, kept, rotation) {
  loadings <- found$loadings[, kept]
  own <- loadings[active, ] / sqrt(mean(found$eigenvalues))
  turn <- diag(length(kept))
  if (rotation != "oblimin") {
    turn <- varimax(own, eps = 1e-15)$rotmat
    turn <- turn %*% last_turn(own %*% turn)
  }
  if (rotation != "varimax") turn <- turn %*% oblique_turn(own %*% turn, rotation)
  pattern <- loadings %*% t(solve(turn))
  values <- colSums((pattern * (loadings %*% turn))[active, ])
  rows <- found$rows[, kept] %*% (turn / sqrt(found$eigenvalues[kept])) %*% diag(sqrt(values))
  list(
    eigenvalues = values, spectrum = found$eigenvalues, rows = rows, loadings = pattern,
    columns = sweep(pattern, 2, sqrt(values), "/"),
    standard = pattern %*% solve(crossprod(pattern[active, ])),
    spreads = found$spreads * c(over(rowSums(rows^2), rowSums(found$rows[, kept]^2))))
}

as_prcomp <- function(sdev, rotation, center, scale, x, totalvar) {
  structure(
    list(sdev = sdev, rotation = rotation, center = center, scale = scale, x = x,
         totalvar = totalvar),
    class = "prcomp")
}
