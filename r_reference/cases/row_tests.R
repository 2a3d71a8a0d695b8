mantel_tests <- function(a, b, given, permutations) {
  tests <- list()
  for (method in c("pearson", "spearman")) {
    plain <- vegan::mantel(as.dist(a), as.dist(b), method, permutations)
    partial <- vegan::mantel.partial(as.dist(a), as.dist(b), as.dist(given), method, permutations)
    tests[[method]] <- c(plain$statistic, plain$signif)
    tests[[paste("partial", method)]] <- c(partial$statistic, partial$signif)
  }
  tests
}

procrustes_test <- function(a, b, permutations) {
  test <- vegan::protest(a, b, permutations = permutations)
  list(statistic = test$t0, p_value = test$signif)
}

# betadisper's optimiser stops short of the medians, so plain Weiszfeld steps take them the rest of
# the way. Its own functions then test those distances.
about_medians <- function(d, groups, permutations) {
  spread <- vegan::betadisper(as.dist(d), groups, type = "median")
  usual <- anova(spread)$`F value`[1]
  squares <- numeric(length(groups))
  for (group in levels(groups)) for (side in unique(sign(spread$eig))) {
    axes <- sign(spread$eig) == side
    points <- t(spread$vectors[groups == group, axes, drop = FALSE])
    centre <- spread$centroids[group, axes]
    for (step in 1:20000) {
      pulls <- 1 / pmax(sqrt(colSums((points - centre)^2)), 1e-100)
      before <- centre
      centre <- drop(points %*% pulls) / sum(pulls)
      if (max(abs(centre - before)) < 1e-15 * max(d)) break
    }
    squares[groups == group] <- squares[groups == group] + side * colSums((points - centre)^2)
  }
  sizes <- tabulate(groups)[groups]
  test <- function(factor) {
    spread$distances <- sqrt(pmax(squares, 0) * factor)
    table <- vegan::permutest(spread, permutations = permutations)$tab
    c(table$F[1], table$`Pr(>F)`[1], anova(spread)$`Pr(>F)`[1])
  }
  list(usual = usual, plain = test(1), adjusted = test(sizes / (sizes - 1)))
}
