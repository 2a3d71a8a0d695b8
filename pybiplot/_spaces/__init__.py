"""A space is a table's rows under a distance. Every method that takes any distance starts here."""
