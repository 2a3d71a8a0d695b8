scale_of <- function(v, w, rule) {
  if (is.numeric(rule)) return(rule)
  squares <- sum(w * (v - weighted.mean(v, w))^2)
  size <- switch(rule,
    range = diff(range(v)), std = sqrt(squares / (sum(w) - 1)), sqrt(squares / sum(w))
  )
  if (size > 0) size else 1
}

# One column's squared distances between the rows that have a value.
squared_distances <- function(v, w, metric, rule) {
  gower <- function(column) cluster::daisy(data.frame(column), "gower", warnType = FALSE)
  d <- switch(metric,
    euclidean = dist(v / scale_of(v, w, rule))^2,
    sqrt_l1 = dist(v / scale_of(v, w, rule), "manhattan"),
    matching = gower(factor(v)),
    ordinal = gower(factor(v, seq_len(max(v)), ordered = TRUE)),
    clark = dist(v, "canberra")^2,
    chisquare = {
      z <- outer(v, unique(v), "==")
      dist(sweep(z, 2, sqrt(colSums(z * w) / sum(w)), "/"))^2
    }
  )
  d[is.na(d)] <- 0  # two zeros under "clark"
  as.matrix(d)
}

# The column's inner products, centred over the rows that have a value and zero for the others.
inner_products <- function(column, w) {
  seen <- !is.na(column$values)
  d <- squared_distances(column$values[seen], w[seen], column$metric, column$scale)
  shares <- w[seen] / sum(w[seen])
  means <- c(d %*% shares)
  b <- matrix(0, length(w), length(w))
  b[seen, seen] <- -(d - outer(means, means, "+") + sum(shares * means)) / 2
  b
}

refit <- function(columns, w, k, equal) {
  active <- sapply(columns, `[[`, "active")
  weights <- sapply(columns, `[[`, "weight")
  traces <- function() sapply(columns, function(column) sum(w * diag(inner_products(column, w))))
  inertias <- weights * traces()
  if (equal) {
    even <- sum(inertias[active]) / sum(inertias[active] > 0)
    weights <- ifelse(inertias > 0, weights * even / inertias, weights)
    inertias <- even * (inertias > 0)
  }
  b <- 0
  for (j in which(active)) b <- b + weights[j] * inner_products(columns[[j]], w)
  d <- as.dist(sqrt(pmax(outer(diag(b), diag(b), "+") - 2 * b, 0)))
  fit <- vegan::wcmdscale(d, eig = TRUE, w = w)

  k <- min(k, ncol(fit$points))
  dims <- seq_len(max(which(fit$eig >= fit$eig[k] * (1 - 1e-9))))  # with any ties
  rows <- fit$points[, dims, drop = FALSE]
  duals <- sweep(w * rows, 2, fit$eig[dims], "/")
  # Gower's formula for a new point, with one column's part of the distance.
  levels <- Map(function(column, weight) {
    if (!column$categorical) return(NULL)
    holders <- match(sort(unique(column$values)), column$values)
    weight * inner_products(column, w)[holders, , drop = FALSE] %*% duals
  }, columns, weights)
  Filter(Negate(is.null), list(
    eigenvalues = fit$eig[dims], total = sum(fit$eig), rows = rows,
    levels = do.call(rbind, levels), inertias = inertias[active]
  ))
}

as_wcmdscale <- function(points, eig, total, weights, levels) {
  names(eig) <- paste0("Dim", seq_along(eig))
  shown <- sum(eig[seq_len(ncol(points))]) / total
  structure(
    list(
      points = points, eig = eig, x = NA, ac = NA, add = FALSE, GOF = c(shown, shown),
      weights = weights, negaxes = NULL, levels = levels, total = total,
      call = quote(pybiplot::biplot())
    ),
    class = "wcmdscale"
  )
}
