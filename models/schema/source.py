"""Where a converted scenario came from, and what the reader did to it."""

from pydantic import Field

from models.schema.base import Wire
from models.text import printable


class Source(Wire):
    """A file reader's report. It has no effect on the answer but to add `notes` to `warnings`."""

    format: str = Field(
        description="The format that was recognised: `opensky`, `readsb`, `readsb-trace`, "
        "`dump1090`, `flightradar24`, `basestation`, `daidalus`, `bluesky`, `acrp`, `csv`, "
        "`records`, `parquet`, `scenario`, or a program's table, such as `opensky-csv` or "
        "`traffic-parquet`."
    )
    time: str | None = Field(None, description="The instant of the snapshot, ISO 8601 in UTC.")
    choices: dict[str, float | str | bool | None] = Field(
        default_factory=dict,
        max_length=100,
        description="The reader's options in force, units in their names.",
    )
    left_out: dict[str, int] = Field(
        default_factory=dict,
        max_length=100,
        description="The number of aircraft left out, by reason.",
    )
    notes: list[str] = Field(
        default_factory=list, max_length=1000, description="The same report in sentences."
    )

    def all_left_out(self) -> str:
        """In words, from the notes if they say it."""
        noted = [note for note in self.notes if note.startswith("Left out")]
        counts = ", ".join(f"{count} {reason}" for reason, count in self.left_out.items())
        why = printable((" ".join(noted) or counts)[:2000])
        return f"none is left of those in the file, so there is nothing to judge. {why}"
