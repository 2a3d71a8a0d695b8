# Each table is given as a matrix of numbers or of level codes, with the name of its analysis.
analysed <- function(x, kind, w) {
  x <- as.data.frame(x)
  w <- w / sum(w)
  switch(kind,
    pca = ade4::dudi.pca(x, row.w = w, scannf = FALSE),
    centred = ade4::dudi.pca(x, row.w = w, scale = FALSE, scannf = FALSE),
    ca = ade4::dudi.coa(x, scannf = FALSE),
    mca = ade4::dudi.acm(as.data.frame(lapply(x, factor)), row.w = w, scannf = FALSE)
  )
}

common <- function(x, y, kinds, w, permutations) {
  fit <- ade4::coinertia(analysed(x, kinds[1], w), analysed(y, kinds[2], w), scannf = FALSE, nf = 2)
  answer <- list(
    eigenvalues = fit$eig, rv = fit$RV, rows = rbind(as.matrix(fit$lX), as.matrix(fit$lY)),
    columns = rbind(as.matrix(fit$co), as.matrix(fit$li)),
    correlations = diag(crossprod(as.matrix(fit$mX) * w / sum(w), as.matrix(fit$mY)))
  )
  if (any(w != w[1])) return(answer)
  a <- analysed(x, kinds[1], w)
  moved <- apply(permutations + 1, 1, function(p) {
    ade4::coinertia(a, analysed(y[p, ], kinds[2], w), scannf = FALSE)$RV
  })
  c(answer, list(permuted = moved))
}
