"""The ink of born-digital PDF pages."""
