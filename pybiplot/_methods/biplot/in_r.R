# The sum over columns is defined in _r/additive.R.

principal_map <- function(columns, w, k, equal) additive_map(columns, w, k, equal)

summed_distances <- function(columns, w, equal) additive_distance(columns, w, equal)$d
