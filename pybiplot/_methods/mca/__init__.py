"""Multiple correspondence analysis maps a table of categories."""
