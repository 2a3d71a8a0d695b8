"""A fit is saved as data alone, in the format that docs/saved-format.md specifies."""
