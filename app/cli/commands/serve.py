from typing import Annotated

import typer


def command(
    host: Annotated[
        str | None, typer.Option(help="The address to listen on. Default 127.0.0.1.")
    ] = None,
    port: Annotated[
        int | None, typer.Option(min=0, max=65535, help="The port to listen on. Default 8000.")
    ] = None,
) -> None:
    """Start the HTTP service. Its other settings are DECONFLICT_* environment variables."""
    from app.http.server import serve
    from app.settings import read_settings

    serve(read_settings(host=host, port=port))
