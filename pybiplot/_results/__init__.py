"""The immutable fit and its tidy frames, written once for every method."""
