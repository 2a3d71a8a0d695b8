# dimdesc's tables of one dimension, in the order of the columns and of their levels.
described <- function(fit, x, k) {
  tables <- FactoMineR::dimdesc(fit, seq_len(k), proba = 1.1)
  numbers <- names(Filter(is.numeric, x))
  factors <- names(Filter(is.factor, x))
  levels <- unlist(lapply(factors, function(name) paste0(name, "=", levels(x[[name]]))))
  gather <- function(part, rows, column) {
    sapply(seq_len(k), function(dim) as.matrix(tables[[dim]][[part]])[rows, column])
  }
  answer <- list(
    rows = fit$ind$coord[, seq_len(k)],
    eta2 = gather("quali", factors, 1), eta2_p = gather("quali", factors, 2),
    estimate = gather("category", levels, 1), estimate_p = gather("category", levels, 2)
  )
  if (!length(numbers)) return(answer)
  c(answer, list(correlation = gather("quanti", numbers, 1), correlation_p = gather("quanti", numbers, 2)))
}

# FactoMineR wants level names that no two columns share.
named_apart <- function(x) {
  for (name in names(Filter(Negate(is.numeric), x))) {
    own <- droplevels(as.factor(x[[name]]))
    x[[name]] <- factor(paste0(name, as.integer(own)), paste0(name, seq_along(levels(own))))
  }
  x
}

dimdesc <- function(x, method, k) {
  x <- named_apart(x)
  fit <- switch(method,
    pca = FactoMineR::PCA(x, ncp = k, quali.sup = which(sapply(x, is.factor)), graph = FALSE),
    biplot = FactoMineR::FAMD(x, ncp = k, graph = FALSE),
    mca = FactoMineR::MCA(x, ncp = k, graph = FALSE)
  )
  described(fit, x, k)
}
