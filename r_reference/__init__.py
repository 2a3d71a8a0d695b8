"""Cases that compare pybiplot with R, live or from R's recorded answers."""
