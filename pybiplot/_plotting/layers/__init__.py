"""Each layer is a small value that adds one kind of thing to a map."""
