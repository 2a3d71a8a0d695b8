"""Column metrics, each an operator behind the small protocol in kernel.py."""
