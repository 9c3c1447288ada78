import json
from pathlib import Path

from app.formats.options import ReadOptions
from app.formats.reading import convert

FILES = Path(__file__).parent / "files"
# The recordings among them, and an instant at which each has an aircraft in the air.
INSTANTS = {"trace.json": "first"} | dict.fromkeys(
    ("recording.csv", "traffic.json", "encounter.xyz", "basestation.sbs", "flightradar.csv"), "last"
)


def sample(name):
    return (FILES / name).read_text(encoding="utf-8")


def read(content, **options):
    """The validated scenario for text, bytes or a JSON value."""
    if not isinstance(content, str | bytes):
        content = json.dumps(content)
    data = content if isinstance(content, bytes) else content.encode()
    return json.loads(convert(data, ReadOptions(**options)))


def by_id(scenario):
    return {plane["id"]: plane for plane in scenario["aircraft"]}


def notes(scenario):
    return " ".join(scenario["source"]["notes"])
