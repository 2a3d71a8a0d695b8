"""`explore` picks the method that suits a table."""
