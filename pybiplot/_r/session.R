# A function is called under R's default options, whichever the user has set. Warnings are left
# out, since they are about calls that the user never made.
isolated <- function(.function, ...) {
  before <- options(
    warn = 0, OutDec = ".", scipen = 0, na.action = "na.omit",
    contrasts = c(unordered = "contr.treatment", ordered = "contr.poly")
  )
  on.exit(options(before))
  suppressWarnings(.function(...))
}
