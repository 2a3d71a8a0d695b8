# FactoMineR's condes and catdes, for one column and the outcome. Both want two columns of a kind.

of_number <- function(y, x, w) {
  seen <- !is.na(x) & !is.na(y)
  if (is.factor(x)) x <- droplevels(x[seen]) else x <- x[seen]
  if (length(unique(x)) < 2 || length(unique(y[seen])) < 2) return(list(whole = c(NA, NA)))
  found <- FactoMineR::condes(data.frame(y = y[seen], v = x, twin = x), 1, w[seen], 2)
  if (!is.factor(x)) return(list(whole = unname(found$quanti["v", 1:2])))
  list(
    whole = unname(found$quali["v", ]),
    levels = unname(found$category[paste0("v=", levels(x)), , drop = FALSE])
  )
}

associated <- function(outcome, values, are_numbers, w) {
  pair <- Map(function(x, is) if (is) x else factor(x), list(outcome, values), are_numbers)
  if (are_numbers[1]) return(of_number(pair[[1]], pair[[2]], w))
  if (are_numbers[2]) return(of_number(pair[[2]], pair[[1]], w)["whole"])
  cells <- xtabs(w ~ pair[[1]] + pair[[2]])
  test <- suppressWarnings(chisq.test(cells, correct = FALSE))
  list(whole = unname(c(sqrt(test$statistic / sum(w) / (min(dim(cells)) - 1)), test$p.value)))
}
