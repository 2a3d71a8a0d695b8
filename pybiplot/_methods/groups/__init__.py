"""Canonical variates and analysis of distance map and test the groups' means."""
