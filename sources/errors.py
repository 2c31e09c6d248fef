"""The errors that users see. Each message is one line: the thing, the cause and the remedy."""


class TariffbookError(Exception):
    """Parent of every error that tariffbook raises on purpose."""

    exit_code = 1


class InputError(TariffbookError):
    """A file that cannot be read as it is: missing, damaged, ambiguous or past a limit."""

    def __init__(self, name: str, cause: str, remedy: str) -> None:
        # All three go to the parent so that the error survives pickling between processes.
        super().__init__(name, cause, remedy)
        self.name, self.cause, self.remedy = name, cause, remedy

    def __str__(self) -> str:
        return f"{self.name}: {self.cause}; {self.remedy}"


class UsageError(TariffbookError):
    """A wrong call: an argument that is malformed, unknown or needs another beside it."""

    exit_code = 2


class ArchiveError(TariffbookError):
    """An archive that cannot be opened or written, or a change that it refuses."""
