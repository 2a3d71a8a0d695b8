standardized <- function(table, pseudocount) {
  by_vegan <- function(method, ...) vegan::decostand(table, method, ...)
  # Later versions impute the zeros, or make them NA if they are told not to.
  old <- utils::packageVersion("vegan") < "2.7"
  rclr <- if (old) by_vegan("rclr") else by_vegan("rclr", impute = FALSE)
  list(
    total = by_vegan("total"), hellinger = by_vegan("hellinger"), chord = by_vegan("normalize"),
    chisquare = by_vegan("chi.square"), wisconsin = vegan::wisconsin(table),
    presence = by_vegan("pa"), clr = by_vegan("clr", pseudocount = pseudocount),
    max = by_vegan("max"), range = by_vegan("range"), log = by_vegan("log"),
    rclr = replace(rclr, table == 0, 0)
  )
}
