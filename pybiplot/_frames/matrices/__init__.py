"""Matrices of distances or similarities are read here."""
