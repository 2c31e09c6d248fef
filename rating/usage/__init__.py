"""Usage and subscription files as typed columns, with the reason for each row that is bad."""
