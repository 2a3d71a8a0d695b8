"""Matplotlib draws scenes here. Users' text is never read as mathematics or TeX."""
