# Multiple factor analysis from each block's inner products. `owners` has each column's block, or 0.

multiple_factors <- function(columns, w, k, equal, owners) {
  n <- sum(w)
  weights <- additive_distance(columns, w, equal)$weights
  active <- sapply(columns, `[[`, "active")
  blocks <- seq_len(max(owners))
  shaping <- sapply(blocks, function(g) any(active[owners == g]))
  counted <- function(g) which(owners == g & active == shaping[g])
  products <- lapply(blocks, function(g) {
    Reduce(`+`, lapply(counted(g), function(j) {
      weights[j] * column_geometry(columns[[j]], w)$products
    }))
  })
  weighted <- lapply(products, function(b) b * tcrossprod(sqrt(w / n)))
  firsts <- sapply(weighted, function(b) eigen(b, TRUE, only.values = TRUE)$values[1])
  for (j in seq_along(columns)) columns[[j]]$weight <- weights[j] / c(1, firsts)[owners[j] + 1]
  map <- additive_map(columns, w, k, FALSE)
  values <- map$eigenvalues[seq_len(ncol(map$rows))]
  duals <- sweep(w * map$rows, 2, values, "/")
  images <- Map(function(b, first) b %*% duals / first, products, firsts)
  partial <- sum(shaping) * do.call(rbind, images[shaping])
  numbers <- Filter(function(own) own$metric %in% c("euclidean", "log", "rank"), unname(columns))
  map$columns <- do.call(rbind, lapply(numbers, function(own) {
    seen <- !is.na(own$values)
    scale <- scale_of(warped(own$values[seen], w[seen], own$metric), w[seen], own$scale)
    crossprod(features(own, w) / scale, w * map$rows) / sqrt(n * values)
  }))
  for (part in c("eigenvalues", "total", "inertias")) map[[part]] <- map[[part]] / n
  c(map, list(
    first_eigenvalues = firsts,
    blocks = do.call(rbind, lapply(images, function(y) colSums(w * map$rows * y) / n)),
    partial_rows = partial[order(rep(seq_along(w), sum(shaping))), , drop = FALSE],
    rv = cov2cor(crossprod(sapply(weighted, c)))
  ))
}

# FactoMineR's own, for complete blocks that are each of one type: "s", "c" or "n".
by_factominer <- function(columns, w, k, owners, types, supplementary) {
  cells <- lapply(columns, function(own) {
    if (is.null(own$codes)) own$values else factor(own$codes)
  })
  chosen <- which(owners > 0)[order(owners[owners > 0])]
  fit <- FactoMineR::MFA(
    as.data.frame(cells[chosen]), tabulate(owners), types, ncp = max(k, 2), row.w = w,
    num.group.sup = if (any(supplementary)) which(supplementary), graph = FALSE
  )
  blocks <- seq_along(types)
  list(
    eigenvalues = fit$eig[, 1], rows = fit$ind$coord, partial_rows = fit$ind$coord.partiel,
    blocks = fit$group$coord, rv = fit$group$RV[blocks, blocks]
  )
}
