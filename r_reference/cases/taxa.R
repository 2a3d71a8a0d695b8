rarefied <- function(table, depth, draws) {
  set.seed(1)
  drawn <- lapply(seq_len(nrow(table)), function(i) vegan::rrarefy(table[rep(i, draws), ], depth))
  by_row <- function(summary) t(sapply(drawn, summary))
  list(
    richness = as.vector(vegan::rarefy(table, depth)), chances = vegan::drarefy(table, depth),
    means = by_row(colMeans), squares = by_row(function(x) colMeans(x^2))
  )
}

collapsed <- function(table, taxonomy, ranks) {
  colnames(table) <- rownames(taxonomy) <- paste0("t", seq_len(ncol(table)))
  colnames(taxonomy) <- ranks
  taxonomy[taxonomy == ""] <- NA
  counts <- phyloseq::otu_table(table, taxa_are_rows = FALSE)
  whole <- phyloseq::phyloseq(counts, phyloseq::tax_table(taxonomy))
  sapply(ranks[-1], simplify = FALSE, function(rank) {
    unname(phyloseq::otu_table(phyloseq::tax_glom(whole, rank, NArm = FALSE))@.Data)
  })
}
