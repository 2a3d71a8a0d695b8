"""Co-inertia analysis finds what two tables of the same rows have in common."""
