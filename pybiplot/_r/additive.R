# Squared distances that are a sum over columns. A column is as additive.py describes it.

scale_of <- function(v, w, rule) {
  if (is.numeric(rule)) return(rule)
  span <- diff(range(v))
  if (span == 0) return(1)
  squares <- sum(w * ((v - weighted.mean(v, w)) / span)^2)
  span * switch(rule,
    range = 1, std = sqrt(squares / (sum(w) - 1)), population = sqrt(squares / sum(w))
  )
}

mid_ranks <- function(v, w) {
  if (all(w == 1)) return(rank(v))
  sapply(v, function(value) sum(w[v < value]) + (sum(w[v == value]) + 1) / 2)
}

# The numbers that a metric works on, for values that are all there.
warped <- function(v, w, metric) switch(metric, log = log(v), rank = mid_ranks(v, w), v)

# One column's squared distances between the rows that have a value. A cycle's rule is its length.
squared_distances <- function(v, w, metric, rule) {
  gower <- function(column) cluster::daisy(data.frame(column), "gower", warnType = FALSE)
  v <- warped(v, w, metric)
  d <- switch(metric,
    euclidean = , log = , rank = dist(v / scale_of(v, w, rule))^2,
    cyclic = dist(cbind(cospi(2 * (v %% rule) / rule), sinpi(2 * (v %% rule) / rule)))^2,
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
  unname(as.matrix(d))
}

# The squared distances of all rows, and their inner products. A missing cell is at the centroid.
column_geometry <- function(column, w) {
  seen <- !is.na(column$values)
  d <- squared_distances(column$values[seen], w[seen], column$metric, column$scale)
  shares <- w[seen] / sum(w[seen])
  means <- c(d %*% shares)
  b <- matrix(0, length(w), length(w))
  b[seen, seen] <- -(d - outer(means, means, "+") + sum(shares * means)) / 2
  squared <- outer(diag(b), diag(b), "+")
  squared[seen, seen] <- d
  list(squared = squared, products = b)
}

# The distances, with each column's weight in them and its inertia. `equal` evens the inertias out.
additive_distance <- function(columns, w, equal) {
  active <- sapply(columns, `[[`, "active")
  weights <- sapply(columns, `[[`, "weight")
  traces <- numeric(length(columns))
  squared <- 0
  for (j in seq_along(columns)) {
    own <- column_geometry(columns[[j]], w)
    traces[j] <- sum(w * diag(own$products))
    if (active[j] && traces[j] > 0) {
      squared <- squared + own$squared * if (equal) 1 / traces[j] else weights[j]
    }
  }
  if (equal) {
    even <- mean((weights * traces)[active & traces > 0])
    weights <- ifelse(traces > 0, even / traces, weights)
    squared <- even * squared
  }
  list(d = sqrt(squared), weights = unname(weights), inertias = unname(weights * traces),
       active = unname(active))
}

# Principal coordinates of the sum, with each column's points and measures.
additive_map <- function(columns, w, k, equal) {
  summed <- additive_distance(columns, w, equal)
  map <- principal_coordinates(summed$d, w, k)
  values <- map$eigenvalues[seq_len(ncol(map$rows))]
  duals <- sweep(w * map$rows, 2, values, "/")
  each <- Map(function(column, weight, inertia) {
    # Gower's formula for a new point, with one column's part of the distance.
    points <- weight * column_geometry(column, w)$products %*% duals
    along <- colSums(w * map$rows * points)
    own <- list(variable_cos2 = over(along, inertia),
                variable_contributions = column$active * along / values)
    if (is.null(column$codes)) return(own)
    levels <- points[match(sort(unique(column$codes)), column$codes), , drop = FALSE]
    counts <- colSums(indicators(column$codes) * w, na.rm = TRUE)
    z <- features(column, w)
    c(own, list(
      levels = levels,
      level_cos2 = over(crossprod(z, w * map$rows)^2, outer(colSums(w * z^2), values)),
      level_contributions = t(t(column_shares(counts * levels^2)) * own$variable_contributions)
    ))
  }, unname(columns), summed$weights, summed$inertias)
  parts <- unique(unlist(lapply(each, names)))
  stacked <- sapply(parts, function(part) do.call(rbind, lapply(each, `[[`, part)), simplify = FALSE)
  c(map, stacked, list(inertias = summed$inertias * summed$active))
}
