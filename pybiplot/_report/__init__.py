"""Results become files to send: a report in one of four formats, and frames as CSV or Excel.

A result gives its `Chapter`s: blocks under its own heading, and what goes to the shared findings,
methods and details. A frame of tests joins in through `_results/noted_tests.noted`, which keeps its
title and method in its attrs, and through a sentence in `tests_in_words.py`.
"""
