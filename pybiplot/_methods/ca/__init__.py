"""Correspondence analysis maps a table of counts."""
