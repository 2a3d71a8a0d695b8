# Each function times R's own work, without the transfer from Python, and returns its answer.
timed <- function(work) {
  seconds <- system.time(answer <- work)[["elapsed"]]
  list(seconds = seconds, answer = as.matrix(answer))
}

# FactoMineR wants level names that no two columns share.
distinct_levels <- function(x) {
  for (name in names(Filter(is.factor, x))) levels(x[[name]]) <- paste(name, levels(x[[name]]))
  x
}

daisy_cmdscale <- function(x) timed(cmdscale(sqrt(cluster::daisy(x)), 2))
factominer_mca <- function(x) timed(FactoMineR::MCA(distinct_levels(x), 2, graph = FALSE)$ind$coord)
factominer_famd <- function(x) timed(FactoMineR::FAMD(distinct_levels(x), 2, graph = FALSE)$ind$coord)
ca_ca <- function(x) timed(ca::ca(x, nd = 2)$rowcoord[, 1:2])
vegan_cca <- function(x) timed(vegan::cca(x)$CA$u[, 1:2])
vegan_rda <- function(x) timed(vegan::rda(x, scale = TRUE)$CA$u[, 1:2])
vegan_wcmdscale <- function(x) timed(vegan::wcmdscale(as.dist(x), 2))
vegan_vegdist <- function(x) timed(vegan::vegdist(x)[1:1000])
vegan_metamds <- function(x) timed({set.seed(0); vegan::metaMDS(as.dist(x), trace = 0)$stress})

# These take a matrix of counts, and a data frame of three terms.
vegan_adonis <- function(y, x) timed(vegan::adonis2(y ~ ., x, by = "terms")$F[1:3])
vegan_rda_anova <- function(y, x) timed(anova(vegan::rda(y ~ ., x))$F[1])
vegan_cca_anova <- function(y, x) timed(anova(vegan::cca(y ~ ., x))$F[1])
