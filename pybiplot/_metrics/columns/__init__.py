"""Each file holds one column metric, as an operator behind the protocol in kernel.py."""
