"""Tariff sheets to checked, versioned price records, and usage rated by them.

The names in `__all__` are the whole public Python surface; every submodule is internal.
"""

from tariffbook.book import Book, read_sheet
from tariffbook.sources.errors import TariffbookError

__all__ = ["Book", "TariffbookError", "read_sheet"]
