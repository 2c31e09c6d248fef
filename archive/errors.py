"""The archive's refusals that a caller may want to tell apart."""

from tariffbook.sources.errors import ArchiveError, InputError, UsageError


class NotFound(UsageError):
    """An id that the archive does not hold."""


class Conflict(ArchiveError):
    """A second file for a series and date, given without leave to replace the first."""


class Undated(InputError):
    """A sheet that does not say from when it holds."""
