"""Banfield and Gower's map shows rows of presences and absences."""
