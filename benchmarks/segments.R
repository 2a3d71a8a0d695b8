# HCPC is timed without the fit that it starts from.
hcpc <- function(x, k) {
  for (name in names(Filter(is.factor, x))) levels(x[[name]]) <- paste(name, levels(x[[name]]))
  fit <- FactoMineR::FAMD(x, k, graph = FALSE)
  seconds <- system.time(found <- FactoMineR::HCPC(fit, -1, graph = FALSE))[["elapsed"]]
  list(seconds = seconds, answer = as.integer(found$data.clust$clust))
}
