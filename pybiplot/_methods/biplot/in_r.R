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

summed_distances <- function(columns, w, equal) additive_distance(columns, w, equal)$d
