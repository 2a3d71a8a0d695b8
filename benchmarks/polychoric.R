# Only the correlations are timed. The factors that follow are for comparing the answers.
by_psych <- function(x, k) {
  seconds <- system.time(
    found <- psych::polychoric(x, correct = 0, global = FALSE, progress = FALSE))[["elapsed"]]
  list(seconds = seconds, answer = factanal(factors = k, covmat = found$rho)$uniquenesses)
}
