# Every permutation of a design, as permute lists them, in vegan's tests.
every_permutation <- function(d, points, x, groups, strata, plots, within) {
  n <- length(x)
  design <- permute::how(
    within = permute::Within(within),
    plots = if (is.null(plots)) permute::Plots() else permute::Plots(factor(plots), type = "free"),
    blocks = if (!is.null(strata)) factor(strata), maxperm = 1e5
  )
  all <- permute::allPerms(n, design)
  if (!is.null(strata) && !is.null(plots)) {
    # Here allPerms repeats the first block's rows in the others, so they are all drawn instead.
    set.seed(1)
    all <- unique(rbind(seq_len(n), permute::shuffleSet(n, 6000, design, check = FALSE)))[-1, ]
  }
  d <- as.dist(d)
  groups <- factor(groups)
  p_of <- function(model) vegan::adonis2(model, permutations = all)$`Pr(>F)`[1]
  list(
    count = nrow(all) + 1, number = p_of(d ~ x), groups = p_of(d ~ groups),
    envfit = vegan::envfit(points, data.frame(x), permutations = all)$vectors$pvals,
    mantel = vegan::mantel(d, dist(x), permutations = all)$signif,
    protest = vegan::protest(points, cbind(x, x^2), permutations = all)$signif
  )
}
