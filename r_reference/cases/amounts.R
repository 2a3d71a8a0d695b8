standardized <- function(table, pseudocount) {
  by_vegan <- function(method, ...) vegan::decostand(table, method, ...)
  list(
    total = by_vegan("total"), hellinger = by_vegan("hellinger"), chord = by_vegan("normalize"),
    chisquare = by_vegan("chi.square"), wisconsin = vegan::wisconsin(table),
    presence = by_vegan("pa"), clr = by_vegan("clr", pseudocount = pseudocount),
    # Later versions fill in the zeros unless they are told not to.
    rclr = if (utils::packageVersion("vegan") < "2.7") by_vegan("rclr") else by_vegan("rclr", impute = FALSE)
  )
}
