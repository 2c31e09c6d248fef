"""Prices and rated usage in the formats that other systems read."""
