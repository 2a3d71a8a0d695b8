"""Principal components and factors are linear in columns of numbers."""
