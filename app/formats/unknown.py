"""A file in none of the formats. It is told so, and not what some format would have wanted."""

from difflib import get_close_matches
from typing import Any

from app.formats.read_report import some
from models.errors import InputError
from models.schema.aircraft import Aircraft
from models.schema.scenario import Settings

FORMATS = (
    "The formats are: scenario JSON; OpenSky; readsb and dump1090 snapshots; readsb traces; "
    "Flightradar24 CSV and JSON; SBS-1 BaseStation logs; DAIDALUS .daa and .xyz; BlueSky .scn; "
    "acrp-lib .dat; and tables in CSV, JSON or Parquet, from `traffic` or pyopensky or with "
    "columns such as id,lat_deg,lon_deg,track_deg,speed_kt."
)


def not_recognised(seen: str) -> InputError:
    return InputError(f"the format is not recognised: {seen}. {FORMATS}")


def refuse_unless_scenario(document: Any) -> None:
    """A scenario with slips passes, since validation says more about them."""
    if isinstance(document, dict) and _is_meant_as_scenario(document):
        return
    first = document[0] if isinstance(document, list) and document else document
    if first is not document and isinstance(first, dict) and "aircraft" in first:
        raise InputError("this is a list of scenarios: give one, or resolve them as a batch")
    kind = "a JSON list" if isinstance(document, list) else "a JSON object"
    keys = f" with the keys {some([*first], 8)}" if isinstance(first, dict) and first else ""
    raise not_recognised(f"it is {kind}{keys}")


def _is_meant_as_scenario(document: dict[str, Any]) -> bool:
    if not document or document.keys() & {*Settings.model_fields, "format_version"}:
        return True
    keys = {key[:20].lower(): key for key in [*document][:100]}
    close = get_close_matches("aircraft", keys, 1, 0.8)
    if "aircraft" not in document and not close:
        return False
    listed = document["aircraft" if "aircraft" in document else keys[close[0]]]
    if not isinstance(listed, list):
        return len(document) == 1
    first = listed[0] if listed else None
    return not (isinstance(first, dict) and first) or bool(first.keys() & Aircraft.model_fields)
