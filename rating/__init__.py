"""Usage to charges and bills."""
