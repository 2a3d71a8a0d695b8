# Principal components as other packages give them, from the raw data.

by_rda <- function(x, scale, count) {
  fit <- vegan::rda(x, scale = scale)
  # With this constant, vegan's scores are prcomp's.
  size <- sqrt((nrow(x) - 1) * fit$tot.chi)
  rows <- vegan::scores(fit, seq_len(count), display = "sites", scaling = 1, const = size)
  list(eigenvalues = fit$CA$eig[seq_len(count)], total = fit$tot.chi, rows = unclass(rows),
       columns = fit$CA$v[, seq_len(count)])
}

by_predict <- function(x, new, count) {
  fit <- prcomp(x, scale. = TRUE, rank. = count)
  list(eigenvalues = fit$sdev[seq_len(count)]^2, rows = fit$x, new = predict(fit, new))
}

# The last two columns are supplementary: a number, then a factor.
by_factominer <- function(x, count) {
  last <- ncol(x)
  fit <- FactoMineR::PCA(x, ncp = count, quanti.sup = last - 1, quali.sup = last, graph = FALSE)
  # FactoMineR standardises with the divisor n.
  shrink <- sqrt((nrow(x) - 1) / nrow(x))
  list(eigenvalues = fit$eig[seq_len(count), 1], rows = fit$ind$coord * shrink,
       levels = fit$quali.sup$coord * shrink, row_cos2 = fit$ind$cos2,
       row_contributions = fit$ind$contrib / 100, column_contributions = fit$var$contrib / 100,
       correlations = rbind(fit$var$cor, fit$quanti.sup$cor))
}
