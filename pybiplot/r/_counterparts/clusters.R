# Ward's tree, k-means and FactoMineR's descriptions, for the rows of a map.

# What it adds to the sum of squares to join a cluster to each of some others.
ward_costs <- function(centre, size, centres, sizes) {
  colSums((centres - centre)^2) * size * sizes / (size + sizes)
}

# Tied merges give several trees. So ours is followed: for each of its `merges`, the least cost at
# which either part could join any cluster, and the cost and the rows of the merge itself.
followed <- function(points, w, merges, count) {
  n <- nrow(points)
  centres <- t(points)
  slots <- c(seq_len(n), integer(n - 1))
  members <- rep(1, n)
  branches <- seq_len(n)
  lines <- matrix(0, n - 1, 3)
  for (step in seq_len(n - 1)) {
    pair <- slots[merges[step, ]]
    costs <- sapply(pair, function(k) {
      replace(ward_costs(centres[, k], w[k], centres, w), w == 0 | seq_len(n) == k, Inf)
    })
    lines[step, ] <- c(min(costs), costs[pair[2], 1], sum(members[pair]))
    centres[, pair[1]] <- centres[, pair, drop = FALSE] %*% w[pair] / sum(w[pair])
    w[pair] <- c(sum(w[pair]), 0)
    members[pair[1]] <- sum(members[pair])
    slots[n + step] <- pair[1]
    if (step <= n - count) branches[branches == pair[2]] <- pair[1]
  }
  list(least = lines[, 1], costs = lines[, 2], members = lines[, 3], branches = branches)
}

ward_tree <- function(points, w, merges, count) {
  tree <- followed(points, w, merges, count)
  pairs <- dist(points)^2 * as.dist(outer(w, w) / outer(w, w, "+"))
  heights <- hclust(pairs, "ward.D", members = w)$height
  by_hclust <- max(abs(heights - tree$least)) < 1e-10 * max(heights)
  c(tree, list(heights = if (by_hclust) heights else tree$least, by_hclust = by_hclust))
}

# As in FactoMineR 2.7: the number whose last cut takes the largest share of what was left.
suggested <- function(heights, distinct) {
  most <- min(10, round(distinct / 2))
  within <- rev(cumsum(heights))
  if (most < 3) 2 else 2 + which.min(round(within[3:most] / within[2:(most - 1)], 10))
}

# `codes` are our clusters. Rows in one place move together, so `gain` is the most that k-means
# could still take from the sum of squares by moving one place.
partition <- function(points, w, codes) {
  sizes <- c(rowsum(w, codes))
  centres <- unname(rowsum(w * points, codes)) / sizes
  squares <- matrix(apply(centres, 1, function(centre) colSums((t(points) - centre)^2)), length(w))
  own <- cbind(seq_along(w), codes)
  masses <- ave(w, do.call(paste, as.data.frame(round(points / max(abs(points)), 9))), FUN = sum)
  left <- sizes[codes] - masses
  saved <- ifelse(left > 1e-9 * sizes[codes], squares[own] * sizes[codes] / left, 0)
  added <- replace(squares / (1 + outer(masses, sizes, "/")), own, Inf)
  list(
    centroids = centres, squares = squares, within = sum(w * squares[own]),
    gain = max(0, masses * (saved - apply(added, 1, min)))
  )
}

clustered <- function(points, w, codes, merges) {
  found <- c(partition(points, w, codes), list(total = sum(w * centred(points, w)^2)))
  if (is.null(merges)) return(found)
  tree <- ward_tree(points, w, merges, max(codes))
  branches <- match(tree$branches, unique(tree$branches))
  distinct <- 1 + sum(tree$heights > 1e-18 * found$total)
  c(found, tree[names(tree) != "branches"], list(
    branches = branches, tree_within = partition(points, w, branches)$within,
    suggested = suggested(tree$heights, distinct)
  ))
}

# hclust's tree of the given distances, or else of the points. Its `leaves` are rows, in that order.
linked <- function(d, points, w, counts, leaves, method, count) {
  if (is.null(d)) d <- as.matrix(dist(points))
  tree <- hclust(as.dist(d[leaves, leaves]), sub("ward", "ward.D2", method), members = w[leaves])
  labels <- cutree(tree, count)[order(leaves)]
  labels <- match(labels, unique(labels))
  inertia <- function(rows) sum(w[rows] * d[rows, rows]^2 %*% w[rows]) / sum(w[rows]) / 2
  members <- list()
  inertias <- costs <- numeric(nrow(d) - 1)
  for (step in seq_along(costs)) {
    pair <- tree$merge[step, ]
    members[[step]] <- c(leaves[-pair[pair < 0]], unlist(members[pair[pair > 0]]))
    inertias[step] <- inertia(members[[step]])
    costs[step] <- inertias[step] - sum(inertias[pair[pair > 0]])
  }
  sizes <- c(rowsum(w, labels))
  within <- sapply(split(seq_along(w), labels), inertia)
  squares <- (rowsum(w * d^2, labels) - within)[cbind(labels, seq_along(w))] / sizes[labels]
  list(
    labels = labels, heights = tree$height, costs = costs, squares = squares,
    sizes = c(rowsum(counts, labels)), centroids = unname(rowsum(w * points, labels)) / sizes,
    suggested = suggested(costs, 1 + sum(tree$height > 1e-9 * max(tree$height)))
  )
}

# The lines of a description, cluster by cluster: its two shares or means, the v-test and p.
gathered <- function(tables, rows, columns, unit) {
  lines <- do.call(rbind, lapply(tables, function(own) own[rows, c(columns, "v.test", "p.value")]))
  unname(sweep(lines, 2, c(unit, unit, 1, 1), "/"))
}

described_column <- function(values, is_number, codes, w) {
  seen <- !is.na(values)
  # catdes wants two columns of a kind.
  cells <- if (is_number) values[seen] else factor(values[seen])
  found <- FactoMineR::catdes(data.frame(k = factor(codes[seen]), v = cells, twin = cells), 1, 2, w[seen])
  if (is_number) return(gathered(found$quanti, "v", c("Mean in category", "Overall mean"), 1))
  gathered(found$category, paste0("v=", levels(cells)), c("Mod/Cla", "Global"), 100)
}

described_counts <- function(counts, codes) {
  colnames(counts) <- paste0("v", seq_len(ncol(counts)))
  found <- FactoMineR::descfreq(rowsum(counts, codes), proba = 2)
  gathered(found, colnames(counts), c("Intern %", "glob %"), 100)
}
