"""These distances are between whole rows, behind the protocol in distance.py."""
