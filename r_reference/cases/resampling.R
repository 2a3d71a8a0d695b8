named_apart <- function(x) {
  for (name in names(Filter(Negate(is.numeric), x))) x[[name]] <- factor(paste0(name, x[[name]]))
  x
}

analysis <- function(x, method) {
  switch(method,
    pca = FactoMineR::PCA(x, ncp = 2, graph = FALSE),
    biplot = FactoMineR::FAMD(x, ncp = 2, graph = FALSE),
    mca = FactoMineR::MCA(x, ncp = 2, graph = FALSE)
  )
}

# The fit of some rows, turned onto their `target` scores; and the fit of a shuffled table.
resampled <- function(x, method, rows, target, orders) {
  x <- named_apart(x)
  drawn <- x[rows, ]
  fit <- analysis(drawn, method)
  turn <- vegan::procrustes(target, fit$ind$coord, scale = FALSE)$rotation
  scores <- fit$ind$coord %*% turn
  shuffled <- as.data.frame(Map(function(column, k) column[orders[, k]], x, seq_along(x)))
  answer <- list(eigenvalues = fit$eig[1:2, 1], noise = analysis(shuffled, method)$eig[1:2, 1])
  if (method == "pca") return(c(answer, list(loadings = fit$var$coord %*% turn)))
  means <- lapply(Filter(is.factor, drawn), function(own) apply(scores, 2, tapply, own, mean))
  c(answer, list(level_means = do.call(rbind, means)))
}
