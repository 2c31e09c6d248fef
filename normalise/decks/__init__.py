"""Rate decks: long lists of prefixes with their prices, read by their column headers."""
