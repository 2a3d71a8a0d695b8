"""One module per method, named after it, that knows the method's counterpart in R.

A module defines:

- ``packages(fit)``: the R packages that ``ask`` needs;
- ``ask(fit, data)``: R's own analysis of the data with the fit's options, as float arrays by name;
- ``compare(fit, answer)``: the comparisons, for which R is not needed;
- ``to_r(fit)``, where R has a native class for the result. It returns what
  ``call_native`` gave, and sends labels with ``Labelled`` or ``texts``;
- ``delegate(fit)``, optionally: another such module that takes this fit, or None.

``ask`` and ``to_r`` raise a DataError that says so where R has no counterpart for the options.
"""
