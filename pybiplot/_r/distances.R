# R's own distances, under pybiplot's names.

BINARY <- c(
  "jaccard", "matching", "sokal_sneath", "rogers_tanimoto", "dice", "hamann", "ochiai",
  "sokal_sneath_5", "phi", "russell_rao"
)

# Each UniFrac is a distance of vegan's between the rows of the table of branches.
unifrac <- function(x, metric, newick, tips) {
  tree <- ape::reorder.phylo(ape::read.tree(text = newick), "postorder")
  below <- matrix(0, nrow(x), max(tree$edge))
  below[, tips] <- x / rowSums(x)
  for (k in seq_len(nrow(tree$edge))) {
    below[, tree$edge[k, 1]] <- below[, tree$edge[k, 1]] + below[, tree$edge[k, 2]]
  }
  lengths <- rep(sum(tree$root.edge), ncol(below))
  lengths[tree$edge[, 2]] <- tree$edge.length
  branches <- sweep(if (metric == "unifrac") below > 0 else below, 2, pmax(lengths, 0), "*")
  own <- c(unifrac = "jaccard", weighted_unifrac = "manhattan", normalized_unifrac = "bray")
  vegan::vegdist(branches, own[[metric]])
}

# vegan has none, so this is the definition.
jensen_shannon <- function(p) {
  to_mean <- function(a, b) sum((a * log1p((a - b) / (a + b)))[a > 0])
  pair <- function(i, j) sqrt(max(to_mean(p[i, ], p[j, ]) + to_mean(p[j, ], p[i, ]), 0) / 2)
  as.dist(outer(seq_len(nrow(p)), seq_len(nrow(p)), Vectorize(pair)))
}

named_distance <- function(x, metric, asymmetric = NULL, weights = rep(1, ncol(x)), ...) {
  if (endsWith(metric, "unifrac")) {
    return(unifrac(x, metric, ...))
  }
  if (metric == "gower") {
    x[is.na(x)] <- NA  # daisy takes NaN for a third level
    type <- if (length(asymmetric)) list(asymm = asymmetric) else list()
    return(cluster::daisy(x, "gower", type = type, weights = weights))
  }
  if (metric %in% BINARY) {
    return(ade4::dist.binary(x, match(metric, BINARY))^2)  # it gives the root of 1 - s
  }
  standardised <- function() scale(x[, apply(x, 2, sd) > 0, drop = FALSE])
  # vegan takes small numbers for zero, whatever the unit. A power of 2 costs no digit.
  unit <- 2^round(log2(max(abs(x))))
  switch(metric,
    hamming = dist(x, "manhattan"),
    taxonomic = dist(standardised()),
    mahalanobis = vegan::vegdist(standardised(), metric),
    # vegdist has these two from a cosine, and gives NaN for rows that are nearly in proportion.
    chord = dist(vegan::decostand(x / unit, "normalize")),
    hellinger = dist(vegan::decostand(x / unit, "hellinger")),
    jensen_shannon = jensen_shannon(x / rowSums(x)),
    ruzicka = vegan::vegdist(x / unit, "jaccard"),
    robust_aitchison = if (utils::packageVersion("vegan") < "2.7") {
      vegan::vegdist(x, "robust.aitchison")
    } else {  # which would impute the zeros
      dist(replace(vegan::decostand(x, "rclr", impute = FALSE), x == 0, 0))
    },
    euclidean = , manhattan = unit * vegan::vegdist(x / unit, metric),
    vegan::vegdist(x / unit, switch(metric, bray_curtis = "bray", chisquare = "chisq", metric))
  )
}

distance_matrix <- function(...) unname(as.matrix(named_distance(...)))

# A user's square or condensed matrix as distances, with its rows in the given order.
given_distances <- function(cells, n, order, similarity) {
  if (ncol(cells) == 1) {
    cells <- unname(as.matrix(structure(c(cells), Size = n, class = "dist")))
    diag(cells) <- as.numeric(similarity)
  }
  d <- (cells + t(cells)) / 2
  d <- if (similarity) sqrt(pmax(outer(diag(d), diag(d), "+") - 2 * d, 0)) else pmax(d, 0)
  diag(d) <- 0
  d[order, order]
}
