"""Where an archive is: a SQLite file or a PostgreSQL database."""

import re
from dataclasses import dataclass, field
from pathlib import Path

from sqlalchemy import URL, make_url
from sqlalchemy.exc import ArgumentError

from tariffbook.sources.errors import UsageError

# Found in the text itself, so that a URL too malformed to parse is masked as well.
_PASSWORDS = (
    re.compile(r"(?s)^([\w+]+:/*[^:/]*:).+(?=@)"),
    re.compile(r"(?i)(password\s*=\s*)('[^']*'|[^&\s]+)"),
)
_REMEDY = "give a file's path, or postgresql://user:password@host/database"


@dataclass(frozen=True, slots=True)
class Location:
    name: str
    """Safe to print."""
    path: Path | None = None
    url: URL | None = field(default=None, repr=False)


def locate(location: str | Path) -> Location:
    text = str(location)
    name = hide_password(text)
    if not text.strip():
        raise UsageError(f"the archive's name is empty; {_REMEDY}")
    # A mistyped URL must not become a file with a password for its name.
    if "://" not in text and name == text:
        return Location(name, path=Path(text).expanduser().absolute())
    try:
        url = make_url(text)
    except (ArgumentError, ValueError):
        raise UsageError(f"{name}: not a valid URL; {_REMEDY}") from None
    if url.get_backend_name() == "sqlite" and url.database not in (None, "", ":memory:"):
        return Location(name, path=Path(str(url.database)).absolute())
    if url.get_backend_name() not in ("postgresql", "postgres"):
        raise UsageError(f"{name}: not a kind of database that can hold an archive; {_REMEDY}")
    # The rest of the password would be taken for the host or database, and named in errors.
    if "@" in f"{url.host}{url.database}":
        raise UsageError(f"{name}: the URL holds an @ too many; in a password write it as %40")
    return Location(name, url=url.set(drivername="postgresql+psycopg"))


def hide_password(text: str) -> str:
    for pattern in _PASSWORDS:
        text = pattern.sub(r"\1***", text)
    return text
