tested <- function(data) {
  names(data) <- c("weight", "region", "school", "age", "party", "a", "b", "c", "rung")
  design <- survey::svydesign(~school, strata = ~region, weights = ~weight, data = data, nest = TRUE)
  list(
    svychisq = survey::svychisq(~ party + rung, design)$p.value,
    svyglm = summary(survey::svyglm(a ~ age, design))$coefficients[2, 4]
  )
}
