factominer <- function(active, categories, numbers, w, k) {
  # FactoMineR wants level names that no two columns share, and sorts them as text.
  as_factors <- function(columns, prefix) {
    named <- function(codes, name) factor(sprintf("%s%s_%03d", prefix, name, codes))
    Map(named, columns, names(columns))
  }
  x <- data.frame(c(as_factors(active, "a"), as_factors(categories, "s"), numbers))
  places <- split(seq_along(x), rep(1:3, lengths(list(active, categories, numbers))))
  fit <- FactoMineR::MCA(
    x, ncp = k, quali.sup = places[["2"]], quanti.sup = places[["3"]], row.w = w, graph = FALSE
  )
  both <- function(name) rbind(fit$var[[name]], fit$quali.sup[[name]])
  Filter(Negate(is.null), list(
    eigenvalues = fit$eig[1:k, 1], total = sum(fit$eig[, 1]), rows = fit$ind$coord,
    row_cos2 = fit$ind$cos2, row_contributions = fit$ind$contrib / 100,
    levels = both("coord"), level_cos2 = both("cos2"), level_contributions = fit$var$contrib / 100,
    test_values = both("v.test"), eta2 = both("eta2"), correlations = fit$quanti.sup$coord
  ))
}

# mjca's own supplementary levels. They must be its last column.
supplementary <- function(x, lambda) {
  fit <- ca::mjca(
    as.data.frame(x), lambda = lambda, supcol = length(x), maxit = 20000, epsilon = 1e-11
  )
  answer <- list(eigenvalues = fit$sv[1:2]^2, levels = fit$colpcoord[, 1:2])
  if (lambda == "Burt") answer$cos2 <- fit$colcor[fit$colsup, 1:2]
  if (lambda == "JCA") answer$cos2 <- fit$colcor[fit$colsup]
  answer
}
