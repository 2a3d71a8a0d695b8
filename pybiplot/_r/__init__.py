"""This is what the methods' counterparts in R share. Importing it starts no R."""
