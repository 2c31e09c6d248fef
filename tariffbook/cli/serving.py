"""The command that starts the web app and the HTTP API."""

import socket
from typing import Annotated

import typer

from tariffbook.cli.options import DEFAULT_ARCHIVE, ArchiveOption
from tariffbook.cli.output import say
from tariffbook.sources.errors import TariffbookError, UsageError

MIN_TOKEN_LENGTH = 16


def serve(
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes any free port.")] = 8000,
    host: Annotated[
        str, typer.Option(metavar="ADDRESS", help="Any but loopback needs a token.")
    ] = "127.0.0.1",
    token: Annotated[
        str | None,
        typer.Option(
            "--token", envvar="TARIFFBOOK_TOKEN", help="The secret that every request must bring."
        ),
    ] = None,
    archive: ArchiveOption = DEFAULT_ARCHIVE,
) -> None:
    """Start the web app and the HTTP API.

    It creates the archive if there is none. Example: tariffbook serve --port 8000
    """
    import uvicorn

    from tariffbook.web.app import create_app
    from tariffbook.web.guard import is_loopback

    if not token and not is_loopback(host):
        raise UsageError(f"{host}: other machines could reach it; give --token or TARIFFBOOK_TOKEN")
    if token and len(token) < MIN_TOKEN_LENGTH:
        raise UsageError(f"the token is easy to guess; give {MIN_TOKEN_LENGTH} characters or more")
    family, name = (socket.AF_INET6, f"[{host}]") if ":" in host else (socket.AF_INET, host)
    try:
        listener = socket.create_server((host, port), family=family)
    except OSError as error:
        cause = (error.strerror or "").partition(" (")[0]
        raise TariffbookError(f"{name}:{port}: {cause}; give another --port or --host") from None
    app = create_app(archive, token or None)
    say(f"tariffbook is at http://{name}:{listener.getsockname()[1]}/ (Ctrl-C stops it)")
    uvicorn.Server(uvicorn.Config(app, log_level="warning")).run([listener])


COMMANDS = (serve,)
