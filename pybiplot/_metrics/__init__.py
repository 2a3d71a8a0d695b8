"""A metric gives the distance in one column, or between whole rows."""
