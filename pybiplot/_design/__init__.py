"""What belongs to the rows: their labels, weights, strata and plots."""
