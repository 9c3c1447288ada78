from typing import Annotated

import typer


def command(
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, help="The port to listen on.")] = 8000,
) -> None:
    """Start the HTTP service."""
    import uvicorn

    from app.http.application import create_app

    uvicorn.run(create_app(), host=host, port=port)
