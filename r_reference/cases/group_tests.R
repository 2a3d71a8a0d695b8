own_p_values <- function(x, groups, orders) {
  colnames(x) <- seq_len(ncol(x))
  list(p = unlist(lapply(vegan::simper(x, groups, orders), function(pair) pair$p[pair$ord])))
}
