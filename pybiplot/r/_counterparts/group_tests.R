# `groups` are codes from 1, and each row of `orders` permutes them. Each row of `lines` has the
# column, and the group or groups, of one line of our frame.

anosim <- function(groups, orders, d) {
  # Rounded, so that the last digit parts no ties.
  test <- vegan::anosim(signif(as.dist(d), 12), groups, if (is.null(orders)) 0 else orders)
  answer(statistic = test$statistic, p_value = if (!is.null(orders)) test$signif)
}

# The share of all arrangements in which each statistic reaches the `least` that counts as a tie.
shares_reaching <- function(statistics, least, groups, orders) {
  reached <- 1
  for (k in seq_len(nrow(orders))) reached <- reached + (statistics(groups[orders[k, ]]) >= least)
  reached / (nrow(orders) + 1)
}

simper <- function(groups, orders, x, lines) {
  totals <- rowSums(x)
  if (sum(totals == 0) > 1) stop("vegan leaves the dissimilarity of two empty rows undefined.")
  colnames(x) <- seq_len(ncol(x))
  pair <- function(a, b) pmin(a, b) * max(groups) + pmax(a, b)
  found <- vegan::simper(x, groups, permutations = 0)
  own <- sapply(strsplit(names(found), "_"), function(ab) do.call(pair, as.list(as.numeric(ab))))
  gathered <- function(name) do.call(rbind, lapply(found[order(own)], `[[`, name))
  cells <- cbind(match(pair(lines[, 2], lines[, 3]), sort(own)), lines[, 1])
  # vegan's own test leaves out the arrangements that tie with the observed one.
  rows <- combn(nrow(x), 2)
  added <- abs(x[rows[1, ], , drop = FALSE] - x[rows[2, ], ]) / colSums(matrix(totals[rows], 2))
  averages <- function(g) {
    pairs <- pair(g[rows[1, ]], g[rows[2, ]])
    (rowsum(added, pairs) / c(table(pairs)))[sort(unique(pairs)) %in% own, , drop = FALSE][cells]
  }
  average <- gathered("average")[cells]
  answer(
    average = average, sd = gathered("sd")[cells], cumulative = c(t(gathered("cusum"))),
    p_value = if (!is.null(orders)) shares_reaching(averages, average * (1 - 1e-11), groups, orders)
  )
}

# indval draws permutations of its own, so it is called once for each of ours.
indicator_values <- function(groups, orders, x, lines) {
  values <- function(g) labdsv::indval(x, factor(g), numitr = 1)
  found <- values(groups)
  p <- if (!is.null(orders)) {
    shares_reaching(function(g) values(g)$indcls, found$indcls - 1e-9, groups, orders)[lines[, 1]]
  }
  answer(
    statistic = sort(found$indcls, decreasing = TRUE), in_group = as.matrix(found$indval)[lines],
    p_value = p, p_adjusted = if (length(p)) p.adjust(p, "BH")
  )
}
