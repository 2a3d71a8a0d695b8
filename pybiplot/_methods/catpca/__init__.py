"""Principal components with optimal scaling."""
