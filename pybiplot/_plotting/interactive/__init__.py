"""Plotly draws scenes here. Users' text is never read as markup or TeX."""
