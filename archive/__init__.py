"""Editions, corrections and queries in SQL, with the original files."""
