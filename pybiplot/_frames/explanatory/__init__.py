"""A second table and a formula become the model matrix that explains a first table."""
