as_column <- function(kind, values, missing, detail = NULL) {
  values <- switch(kind,
    integer = as.integer(values), logical = as.logical(values), character = as.character(values),
    values
  )
  values[as.logical(missing)] <- NA
  switch(kind,
    factor = ,
    ordered = structure(
      as.integer(values), levels = as.character(detail), class = unique(c(kind, "factor"))
    ),
    date = .Date(values),
    time = .POSIXct(values, detail),
    duration = .difftime(values, "secs"),
    values
  )
}

# Nothing is mended on the way, as data.frame() would do to names.
join_columns <- function(columns, names, rows) {
  structure(
    lapply(columns, function(column) do.call(as_column, column)),
    names = as.character(names), class = "data.frame",
    row.names = if (is.numeric(rows)) as.integer(rows) else rows
  )
}

split_column <- function(v) {
  missing <- is.na(v)
  part <- function(kind, values, detail = NULL) {
    list(kind = kind, values = values, missing = missing, detail = detail)
  }
  words <- function(text) enc2utf8(replace(text, is.na(text), "NA"))
  if (is.ordered(v)) return(part("ordered", as.integer(v), words(levels(v))))
  if (is.factor(v)) return(part("factor", as.integer(v), words(levels(v))))
  if (inherits(v, "Date")) return(part("date", as.double(v)))
  if (inherits(v, "POSIXt")) return(part("time", as.double(v), c(attr(v, "tzone"), "")[1]))
  if (inherits(v, "difftime")) return(part("duration", as.double(v, units = "secs")))
  if (!is.null(dim(v)) || inherits(v, "integer64")) return(list(kind = "other"))
  switch(typeof(v),
    character = part("character", words(v)),
    logical = , integer = , double = part(typeof(v), as.double(v)),
    list(kind = "other")
  )
}

split_frame <- function(x) {
  if (is.matrix(x)) x <- as.data.frame.matrix(x, stringsAsFactors = FALSE)
  if (!is.data.frame(x)) return(NULL)
  rows <- attr(x, "row.names")
  list(
    columns = unname(lapply(x, split_column)), names = enc2utf8(names(x)),
    rows = if (is.character(rows)) enc2utf8(rows) else rows
  )
}
