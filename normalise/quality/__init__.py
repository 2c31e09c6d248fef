"""Checks on what was read: of each record, of the whole sheet and across editions."""
