"""Constrained ordination explains one table by another: RDA, CCA, db-RDA and PERMANOVA."""
