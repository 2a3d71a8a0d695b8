"""The map that a reader explores: the data that it is given here, and its scripts.

It has scripts of its own, since Plotly takes 5 MB, cannot place labels anew, and saves many points
as a bitmap. Python makes a `Scene` for each plane, on a `Medium` that `zooms`, and packs it with
the rows' values. `_results/further.py` finds the dimensions that a fit did not keep.

The scripts are joined as they are, in one scope, and need no build. start.js, explorer.js and
state.js start the page, and redraw what a change of state touches. map.js draws SVG, and over 2,000
rows on a canvas. describe.js and statistics.js repeat the rules of `_tools/description`, and
tests/report/test_loop.py holds the two to the same sentence.
"""
