"""What a file is, and who published it."""
