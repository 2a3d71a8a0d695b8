"""The immutable fit and its tidy frames are written here, once for every method."""
