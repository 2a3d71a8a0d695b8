by_phyloseq <- function(counts, taxa, newick) {
  dimnames(counts) <- list(paste0("s", seq_len(nrow(counts))), taxa)
  both <- phyloseq::phyloseq(phyloseq::otu_table(counts, FALSE), ape::read.tree(text = newick))
  list(
    unifrac = c(phyloseq::UniFrac(both)),
    weighted_unifrac = c(phyloseq::UniFrac(both, weighted = TRUE, normalized = FALSE)),
    normalized_unifrac = c(phyloseq::UniFrac(both, weighted = TRUE)),
    jensen_shannon = sqrt(c(phyloseq::distance(both, "jsd")))
  )
}
