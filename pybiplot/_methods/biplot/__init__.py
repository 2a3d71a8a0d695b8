"""Gower's generalised biplot maps numbers and categories together."""
