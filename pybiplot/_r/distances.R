# R's own distances, under pybiplot's names.

BINARY <- c(
  "jaccard", "matching", "sokal_sneath", "rogers_tanimoto", "dice", "hamann", "ochiai",
  "sokal_sneath_5", "phi", "russell_rao"
)

named_distance <- function(x, metric, asymmetric = NULL, weights = rep(1, ncol(x))) {
  if (metric == "gower") {
    x[is.na(x)] <- NA  # daisy takes NaN for a third level
    type <- if (length(asymmetric)) list(asymm = asymmetric) else list()
    return(suppressWarnings(cluster::daisy(x, "gower", type = type, weights = weights)))
  }
  x <- as.matrix(x)
  if (metric %in% BINARY) {
    d <- suppressWarnings(ade4::dist.binary(x, match(metric, BINARY)))
    return(d^2)  # dist.binary gives the root of 1 - s
  }
  switch(metric,
    hamming = dist(x, "manhattan"),
    taxonomic = dist(scale(x[, apply(x, 2, sd) > 0, drop = FALSE])),
    suppressWarnings(
      vegan::vegdist(x, switch(metric, bray_curtis = "bray", chisquare = "chisq", metric))
    )
  )
}

condensed <- function(...) list(distances = as.vector(named_distance(...)))
