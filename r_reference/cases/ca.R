# Scaling 1 puts the rows in principal coordinates, and scaling 2 the columns.
with_vegan <- function(table, k) {
  fit <- vegan::cca(table)
  every <- seq_len(fit$CA$rank)
  rows <- vegan::scores(fit, every, "sites", scaling = 1)
  columns <- vegan::scores(fit, every, "species", scaling = 2)
  list(
    eigenvalues = fit$CA$eig[seq_len(k)], total = fit$tot.chi,
    rows = rows[, seq_len(k)], rows_weights = fit$rowsum, rows_squared_distances = rowSums(rows^2),
    columns = columns[, seq_len(k)], columns_weights = fit$colsum,
    columns_squared_distances = rowSums(columns^2)
  )
}

# What plot.ca draws under each name.
maps <- function(table, names) {
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  fit <- ca::ca(table)
  drawn <- lapply(names, function(name) do.call(rbind, plot(fit, map = name)))
  c(setNames(drawn, names), list(eigenvalues = fit$sv[1:2]^2))
}
