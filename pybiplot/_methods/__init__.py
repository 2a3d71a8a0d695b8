"""Each folder holds one family of methods: its call, model, solver, plot and counterpart in R."""
