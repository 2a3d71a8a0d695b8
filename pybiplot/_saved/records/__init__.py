"""These are the records of format version 1: all that schemas and projectors are made of.

Their names and fields are a promise. When a class changes, its record stays as it is, and gets a
function that takes the fields from the new class, and one that makes that class of them.
"""
