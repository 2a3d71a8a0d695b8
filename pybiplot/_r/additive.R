scale_of <- function(v, w, rule) {
  if (is.numeric(rule)) return(rule)
  squares <- sum(w * (v - weighted.mean(v, w))^2)
  size <- switch(rule,
    range = diff(range(v)), std = sqrt(squares / (sum(w) - 1)), sqrt(squares / sum(w))
  )
  if (size > 0) size else 1
}

mid_ranks <- function(v, w) {
  if (all(w == 1)) return(rank(v))
  sapply(v, function(value) sum(w[v < value]) + (sum(w[v == value]) + 1) / 2)
}

# One column's squared distances between the rows that have a value. A cycle's rule is its length.
squared_distances <- function(v, w, metric, rule) {
  gower <- function(column) cluster::daisy(data.frame(column), "gower", warnType = FALSE)
  d <- switch(metric,
    euclidean = dist(v / scale_of(v, w, rule))^2,
    log = squared_distances(log(v), w, "euclidean", rule),
    rank = squared_distances(mid_ranks(v, w), w, "euclidean", rule),
    cyclic = dist(cbind(cospi(2 * v / rule), sinpi(2 * v / rule)))^2,
    sqrt_l1 = dist(v / scale_of(v, w, rule), "manhattan"),
    matching = gower(factor(v)),
    ordinal = gower(factor(v, seq_len(max(v)), ordered = TRUE)),
    clark = dist(v, "canberra")^2,
    chisquare = {
      z <- outer(v, unique(v), "==")
      dist(sweep(z, 2, sqrt(colSums(z * w) / sum(w)), "/"))^2
    }
  )
  d[is.na(d)] <- 0  # two zeros under "clark"
  as.matrix(d)
}

# The column's inner products, centred over the rows that have a value and zero for the others.
inner_products <- function(column, w) {
  seen <- !is.na(column$values)
  d <- squared_distances(column$values[seen], w[seen], column$metric, column$scale)
  shares <- w[seen] / sum(w[seen])
  means <- c(d %*% shares)
  b <- matrix(0, length(w), length(w))
  b[seen, seen] <- -(d - outer(means, means, "+") + sum(shares * means)) / 2
  b
}
