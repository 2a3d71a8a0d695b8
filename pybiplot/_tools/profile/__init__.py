"""What goes with a grouping or a number."""
