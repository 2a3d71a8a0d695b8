# Constrained ordination by vegan, on R's own model matrix.

# The response as vegan takes it, and what its squares were divided by.
response_of <- function(method, response, correction, n) {
  if (method == "cca") return(list(y = response$y, unit = 1))
  if (method == "rda") {
    y <- mapply(function(column, rule) {
      seen <- !is.na(column)
      centred <- (column - mean(column[seen])) / scale_of(column[seen], rep(1, sum(seen)), rule)
      ifelse(seen, centred, 0)
    }, asplit(as.matrix(response$y), 2), response$scales)
    return(list(y = y / max(abs(y)), unit = max(abs(y))^2))
  }
  d <- response$d
  if (is.null(d)) d <- additive_distance(response$columns, rep(1, n), response$equal)$d
  if (correction != "none") d <- corrected(d, correction)
  # vegan takes small eigenvalues for zero, and divides by n - 1 once a distance reaches 4.
  list(y = as.dist(d / max(d)), unit = max(d)^2)
}

# One matrix for each term, without the cells that no row has.
blocks_of <- function(frame, terms) {
  # R refuses a factor of one level, which adds nothing.
  frame[] <- lapply(frame, function(v) if (is.factor(v) && nlevels(v) < 2) 0 * as.numeric(v) else v)
  x <- model.matrix(terms(reformulate(terms), keep.order = TRUE), frame)
  lapply(seq_along(terms), function(k) {
    own <- x[, attr(x, "assign") == k, drop = FALSE]
    if (grepl(":", terms[k])) own[, colSums(own != 0) > 0, drop = FALSE] else own
  })
}

# The numbers' correlations with the scores u, and the levels' means of them.
explanatory_points <- function(frame, terms, blocks, u, w) {
  each <- Map(function(term, x) {
    factors <- model.frame(reformulate(term), frame)
    if (all(sapply(factors, is.factor))) {
      cells <- interaction(factors, drop = TRUE, lex.order = TRUE)
      return(list(centroids = rowsum(w * u, cells) / c(rowsum(w, cells))))
    }
    r <- cov.wt(cbind(x, u), w, cor = TRUE)$cor[seq_len(ncol(x)), -seq_len(ncol(x)), drop = FALSE]
    list(arrows = ifelse(is.finite(r), r, 0))
  }, terms, blocks)
  stacked <- function(part) unname(do.call(rbind, lapply(each, `[[`, part)))
  list(arrows = stacked("arrows"), centroids = stacked("centroids"))
}

# The projection on some weighted columns, after the intercept and the conditions z.
hat_of <- function(x, z, w) {
  onto <- function(x) {
    q <- qr(sqrt(w) * cbind(1, scale(x, scale = FALSE)))
    tcrossprod(qr.Q(q)[, seq_len(q$rank), drop = FALSE])
  }
  onto(cbind(z, x)) - onto(z)
}

# The columns that add something to those before them.
useful <- function(x, z, w) {
  q <- qr(sqrt(w) * cbind(1, scale(cbind(z, x), scale = FALSE)))
  seq_len(ncol(x)) %in% (q$pivot[seq_len(q$rank)] - 1 - ncol(z))
}

residual_df <- function(x, z) nrow(x) - qr(cbind(1, scale(cbind(z, x), scale = FALSE)))$rank

# The pseudo-F of the `tested` columns of x after the earlier ones, with x moved by each order.
permuted_f <- function(e, x, z, w, tested, orders) {
  kept <- useful(x, z, w)
  before <- kept & cumsum(tested) == 0
  df <- c(sum(kept & tested), residual_df(x, z))
  apply(orders, 1, function(p) {
    explained <- function(columns) sum(e * hat_of(x[order(p), columns, drop = FALSE], z, w))
    own <- explained(before | (kept & tested)) - explained(before)
    own / df[1] / ((sum(diag(e)) - explained(kept)) / df[2])
  })
}

# Axis k is the first of what the earlier ones leave, on the later ones' scores.
permuted_axes <- function(e, x, z, w, df, orders) {
  h <- hat_of(x, z, w)
  pairs <- eigen(h %*% e %*% h, symmetric = TRUE)
  u <- pairs$vectors[, abs(pairs$values) > 1e-12 * sum(diag(e)), drop = FALSE]
  sapply(seq_len(sum(pairs$values > 1e-12 * sum(diag(e)))), function(k) {
    left <- diag(length(w)) - tcrossprod(u[, seq_len(k - 1), drop = FALSE])
    rest <- left %*% e %*% left
    moving <- if (k == 1) x[, useful(x, z, w), drop = FALSE] else
      u[, k:ncol(u), drop = FALSE] / sqrt(w)
    apply(orders, 1, function(p) {
      h <- hat_of(moving[order(p), , drop = FALSE], z, w)
      first <- eigen(h %*% rest %*% h, symmetric = TRUE, only.values = TRUE)$values[1]
      first / ((sum(diag(rest)) - sum(h * rest)) / df)
    })
  })
}

tests <- function(fit, e, blocks, z, w, outermost, orders) {
  by_vegan <- packageVersion("vegan") >= "2.7.2" || (!ncol(z) && inherits(fit, "rda"))
  x <- do.call(cbind, blocks)
  owners <- rep(seq_along(blocks), sapply(blocks, ncol))
  as_test <- function(name, df, f, permuted) {
    p <- (1 + colSums(sweep(permuted, 2, f - sqrt(.Machine$double.eps), ">="))) / (1 + nrow(orders))
    setNames(list(df, f, unname(permuted), p), paste0(name, c("_df", "_f", "_permuted", "_p")))
  }
  test <- function(name, by) {
    table <- anova(fit, by = by, permutations = orders)
    terms <- suppressWarnings(as.integer(sub("x", "", head(rownames(table), -1))))
    lines <- which(head(table$Df, -1) > 0 & (name != "margin" | outermost[terms]))
    permuted <- as.matrix(attr(table, "F.perm"))[, lines, drop = FALSE]
    if (!by_vegan) permuted <- sapply(terms[lines], function(k) {
      columns <- order(name == "margin" & owners %in% k)
      permuted_f(e, x[, columns, drop = FALSE], z, w, (is.na(k) | owners == k)[columns], orders)
    })
    if (length(lines)) as_test(name, table$Df[lines], table$F[lines], permuted)
  }
  df <- residual_df(x, z)
  values <- fit$CCA$eig[fit$CCA$eig > 0]
  permuted <- permuted_axes(e, x, z, w, df, orders)
  by_axis <- as_test("axis", 0 * values + 1, values / fit$CA$tot.chi * df, permuted)
  by_axis$axis_p <- cummax(by_axis$axis_p)
  by_term <- c(test("model", NULL), test("terms", "terms"), test("margin", "margin"))
  c(list(by_vegan = by_vegan), by_term, by_axis)
}

# The last `terms` are the model's, one for each of `outermost`, and those before are conditions.
refit <- function(method, response, correction, variables, terms, outermost, k, orders) {
  frame <- as.data.frame(variables)
  given <- response_of(method, response, correction, nrow(frame))
  blocks <- blocks_of(frame, terms)
  own <- tail(seq_along(terms), length(outermost))
  z <- do.call(cbind, c(list(matrix(0, nrow(frame), 0)), blocks[-own]))
  names <- paste0("x", seq_along(own))
  scope <- list2env(c(setNames(blocks[own], names), list(y = given$y, z = z, Condition = identity)))
  model <- reformulate(c(names, if (ncol(z)) "Condition(z)"), "y", env = scope)
  fit <- eval(as.call(list(getExportedValue("vegan", method), model)), scope)
  w <- if (method == "cca") fit$rowsum else rep(1, nrow(frame))
  values <- fit$CCA$eig
  dims <- through_tie(values[values > 0], k)
  lengths <- sqrt(given$unit * values[dims] * if (method == "rda") nrow(frame) - 1 else 1)
  principal <- function(points) unname(sweep(points[, dims, drop = FALSE], 2, lengths, "*"))
  e <- vegan::ordiYbar(fit, "partial")
  e <- if (method == "dbrda") e else tcrossprod(e)
  vif <- vegan::vif.cca(fit)
  found <- list(
    eigenvalues = given$unit * values, total = given$unit * fit$tot.chi,
    rows = principal(fit$CCA$wa), fitted_rows = principal(fit$CCA$u),
    columns = switch(method, rda = fit$CCA$v[, dims, drop = FALSE], cca = principal(fit$CCA$v)),
    vif = ifelse(is.na(vif), 0, vif), r2 = fit$CCA$tot.chi / fit$tot.chi, masses = w,
    spreads = diag(e) / w * lengths[1]^2 / values[1]
  )
  if (method == "cca" || (method == "rda" && all(sapply(response$scales, identical, 1)))) {
    found$expected <- sqrt(given$unit) * scale(predict(fit, type = "response"), scale = FALSE)
  }
  found <- c(found, explanatory_points(frame, terms[own], blocks[own], found$fitted_rows, w))
  if (residual_df(do.call(cbind, blocks[own]), z) > 0 && fit$CA$tot.chi > 1e-10 * fit$tot.chi) {
    if (method != "cca") found$adjusted_r2 <- vegan::RsquareAdj(fit)$adj.r.squared
    found$residual <- given$unit * fit$CA$eig[1]
    found <- c(found, tests(fit, e, blocks[own], z, w, outermost, orders))
  }
  Filter(length, found)
}

# `sums` are the inertias of the conditions, the terms and the residual; `ranks` of the first two.
as_vegan <- function(method, constrained, residual, sums, ranks, rows, columns, grand_total) {
  loadNamespace("vegan")
  part <- function(axes, inertia) {
    if (is.null(axes$v)) {
      axes$v <- matrix(NA, 0, length(axes$eig), dimnames = list(NULL, names(axes$eig)))
    }
    c(axes, list(rank = length(axes$eig), poseig = length(axes$eig), tot.chi = inertia))
  }
  fit <- list(
    call = call(method, quote(data), quote(explanatory)), method = method, tot.chi = sum(sums),
    inertia = switch(method, rda = "variance", cca = "scaled Chi-square", "squared distance"),
    pCCA = if (ranks[1]) list(rank = ranks[1], tot.chi = sums[1], QR = list(rank = ranks[1])),
    CCA = c(part(constrained, sums[2]), list(qrank = ranks[2])),
    CA = if (length(residual)) {
      part(residual[intersect(c("eig", "u", "v"), names(residual))], sums[3])
    },
    colsum = if (nrow(part(constrained, 0)$v)) setNames(columns, rownames(constrained$v)) else NA,
    rowsum = if (method == "cca") setNames(rows, rownames(constrained$u)),
    grand.total = grand_total, adjust = if (method == "dbrda") 1
  )
  classes <- c(if (method == "dbrda") "dbrda", if (method != "cca") "rda", "cca")
  structure(Filter(Negate(is.null), fit), class = classes)
}
