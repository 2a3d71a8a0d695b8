"""The bootstrap says how far a map's points and eigenvalues might move in another sample."""
