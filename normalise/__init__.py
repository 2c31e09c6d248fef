"""Layout to meaning: prices, plans, allowances, zones and bands. Knows no file format."""
