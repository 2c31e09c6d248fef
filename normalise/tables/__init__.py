"""From the cells of a table to prices, each with the words that govern it."""
