# FactoMineR wants level names that no two columns share.
named_apart <- function(x) {
  for (name in names(Filter(Negate(is.numeric), x))) {
    own <- droplevels(as.factor(x[[name]]))
    x[[name]] <- factor(paste0(name, as.integer(own)), paste0(name, seq_along(levels(own))))
  }
  x
}

# HCPC's clusters, numbered as they first occur, and its descriptions in the order of the columns.
hcpc <- function(x, method, k, n_clusters, consolidate, weights) {
  x <- named_apart(x)
  factors <- names(Filter(is.factor, x))
  fit <- switch(method,
    pca = FactoMineR::PCA(x, ncp = k, quali.sup = if (length(factors)) match(factors, names(x)), graph = FALSE),
    biplot = FactoMineR::FAMD(x, ncp = k, graph = FALSE),
    mca = FactoMineR::MCA(x, ncp = k, row.w = weights, graph = FALSE),
    ca = FactoMineR::CA(x, ncp = k, graph = FALSE)
  )
  found <- FactoMineR::HCPC(fit, n_clusters, consol = consolidate, proba = 1.1, graph = FALSE)
  labels <- as.integer(found$data.clust[rownames(x), "clust"])
  order <- unique(labels)
  gather <- function(tables, rows, column) sapply(order, function(k) tables[[k]][rows, column])
  answer <- list(labels = match(labels, order), gains = head(found$call$t$inert.gain, 8))
  tests <- function(name, tables, rows, inside, overall, unit) {
    columns <- c(in_cluster = inside, overall = overall, v_test = "v.test", p_value = "p.value")
    own <- Map(function(column, by) gather(tables, rows, column) / by, columns, c(unit, unit, 1, 1))
    setNames(own, paste(name, names(columns)))
  }
  if (method == "ca") {
    return(c(answer, tests("counts", found$desc.var, names(x), "Intern %", "glob %", 100)))
  }
  if (is.null(weights)) answer$typical <- sapply(order, function(k) found$desc.ind$para[[k]][1])
  if (length(numbers <- setdiff(names(x), factors))) {
    answer <- c(answer, tests("numbers", found$desc.var$quanti, numbers, "Mean in category", "Overall mean", 1))
  }
  if (length(factors)) {
    levels <- unlist(lapply(factors, function(name) paste0(name, "=", levels(x[[name]]))))
    answer <- c(answer, tests("levels", found$desc.var$category, levels, "Mod/Cla", "Global", 100))
  }
  answer
}
