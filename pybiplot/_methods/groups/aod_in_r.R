# Analysis of distance by vegan: adonis2, betadisper, and wcmdscale of the groups' centroids.

# `products` gives one column's inner products from its description.
additive_distance <- function(products, columns, equal) {
  w <- rep(1, length(columns[[1]]$values))
  weights <- sapply(columns, `[[`, "weight")
  if (equal) {
    inertias <- weights * sapply(columns, function(column) sum(diag(products(column, w))))
    weights <- ifelse(inertias > 0, weights * mean(inertias[inertias > 0]) / inertias, weights)
  }
  b <- 0
  for (j in seq_along(columns)) b <- b + weights[j] * products(columns[[j]], w)
  list(distances = as.vector(as.dist(sqrt(pmax(outer(diag(b), diag(b), "+") - 2 * b, 0)))))
}

refit <- function(condensed, codes, weighted, permutations, dispersion) {
  n <- length(codes)
  d <- structure(condensed, Size = n, Diag = FALSE, Upper = FALSE, class = "dist")
  groups <- factor(codes)
  table <- vegan::adonis2(d ~ groups, permutations = if (is.null(permutations)) 0 else permutations,
                          by = "terms")
  spread <- suppressWarnings(vegan::betadisper(d, groups, type = "centroid"))

  # Inner products about the origin, of the rows with the means and of the means with each other.
  w <- if (weighted) as.numeric(tabulate(groups)) else rep(1, nlevels(groups))
  averaging <- t(model.matrix(~ groups - 1)) / tabulate(groups)
  origin <- colSums(averaging * w) / sum(w)
  products <- -as.matrix(d)^2 %*% (t(averaging) - origin) / 2
  products <- sweep(products, 2, colSums(products * origin))
  b <- averaging %*% products
  squares <- outer(diag(b), diag(b), "+") - 2 * b
  if (min(squares) >= -1e-12 * max(squares)) {
    map <- vegan::wcmdscale(as.dist(sqrt(pmax(squares, 0))), eig = TRUE, w = w)
  } else {
    e <- eigen(sqrt(w) * t(sqrt(w) * b), symmetric = TRUE)
    real <- e$values > 1e-10 * e$values[1]
    points <- sweep(e$vectors[, real, drop = FALSE], 2, sqrt(e$values[real]), "*") / sqrt(w)
    map <- list(eig = e$values, points = points)
  }
  values <- map$eig[seq_len(ncol(map$points))]
  rows <- products %*% sweep(w * map$points, 2, values, "/")

  answer <- list(
    sums = table$SumOfSqs[c(3, 1, 2)], r2 = table$R2[1], f = table$F[1],
    eigenvalues = values, total = sum(map$eig), centroids = map$points, rows = rows,
    distances = spread$distances
  )
  if (!is.null(permutations)) {
    answer <- c(answer, list(p = table$`Pr(>F)`[1], permuted = c(attr(table, "F.perm"))))
  }
  if (dispersion) {
    # permutest moves the residuals as adonis2 moves the rows.
    test <- vegan::permutest(spread, permutations = permutations)$tab
    answer$dispersion <- c(test$F[1], test$`Pr(>F)`[1], anova(spread)$`Pr(>F)`[1])
  }
  answer
}
