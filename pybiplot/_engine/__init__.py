"""The numerical core takes arrays and operators, and returns arrays."""
