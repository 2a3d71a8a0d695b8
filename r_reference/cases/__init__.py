"""One module per method. Each has a list CASES, and R code in a file of the same name."""
