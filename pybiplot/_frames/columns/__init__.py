"""Turn one Series into one typed column, and back."""
