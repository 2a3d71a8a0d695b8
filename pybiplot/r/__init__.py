"""Working with R through rpy2. Importing this module starts no R."""
