"""The radar page and its files."""

import json
from pathlib import Path

from fastapi import APIRouter, HTTPException, Response
from fastapi.responses import FileResponse

from models.schema.conditions import TYPICAL

FOLDER = Path(__file__).parents[2] / "web"
# Stated here because some systems' own tables call JavaScript plain text, which browsers refuse.
MEDIA_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
FILES = {
    file.relative_to(FOLDER).as_posix(): file
    for file in FOLDER.rglob("*")
    if file.suffix in MEDIA_TYPES
}
POLICY = (
    "default-src 'none'",
    "script-src 'self'",
    "style-src 'self'",
    "img-src 'self'",
    "connect-src 'self'",
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
    # The browser then refuses to read any string as markup, so a callsign stays text.
    "require-trusted-types-for 'script'",
)
HEADERS = {
    "Content-Security-Policy": "; ".join(POLICY),
    "X-Content-Type-Options": "nosniff",
    # An upgrade must never leave a browser with modules of two versions.
    "Cache-Control": "no-cache",
}

router = APIRouter(include_in_schema=False)


@router.api_route("/", methods=["GET", "HEAD"])
async def page() -> Response:
    return FileResponse(FOLDER / "index.html", headers=HEADERS, media_type="text/html")


@router.api_route("/web/typical.js", methods=["GET", "HEAD"])
async def typical_errors() -> Response:
    """Not every answer echoes them, and a copy in the page would go stale."""
    module = f"export const TYPICAL = {json.dumps(TYPICAL)};\n"
    return Response(module, headers=HEADERS, media_type=MEDIA_TYPES[".js"])


@router.api_route("/web/{name:path}", methods=["GET", "HEAD"])
async def page_file(name: str) -> Response:
    if name not in FILES:
        raise HTTPException(404, "the page has no such file")
    return FileResponse(FILES[name], headers=HEADERS, media_type=MEDIA_TYPES[FILES[name].suffix])
