"""Tariff sheets to checked, versioned price records, and usage rated by them."""
