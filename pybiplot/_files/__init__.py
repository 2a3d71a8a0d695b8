"""This package reads users' files, and writes ours safely."""
