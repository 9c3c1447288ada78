"""A table that someone made as a scenario. Nothing is cleaned: a bad cell is an error."""

from typing import Any

from app.formats.read_report import LeftOut
from app.formats.snapshot import State, scenario_document, settle_levels
from app.formats.tables.cells import Cells
from app.formats.tables.columns import FIELDS
from models.errors import InputError
from models.schema.aircraft import Aircraft
from models.schema.parsing import parse

SURVEILLANCE_FIELDS = {"address", "on_ground", "time", "position_time", "position_age_s"}
VALUE_FIELDS = [f for f in FIELDS if f != "id" and f.partition(".")[0] in Aircraft.model_fields]


def is_typed(cells: Cells) -> bool:
    if cells.columns.keys() & SURVEILLANCE_FIELDS:
        return False
    planned = any(field in ("id", "fixed", "weight") or "." in field for field in cells.columns)
    return planned or "callsign" not in cells.columns or not cells.geographic


def read_typed(cells: Cells) -> dict[str, Any]:
    position = ("lat_deg", "lon_deg") if cells.geographic else ("x_nm", "y_nm")
    other_frame = () if not cells.geographic else ("x_nm", "y_nm")
    fields = [f for f in VALUE_FIELDS if f in cells.columns and f not in other_frame]
    naming = next((f for f in ("id", "callsign") if f in cells.columns), "id")
    cells.note_others({naming, *fields})
    routed = any(field.startswith("destination") for field in fields)
    cells.require(*position, *(() if routed else ("track_deg",)), "speed_kt")
    altitudes = cells.gives("altitude_ft")
    states = [_state(cells, row, naming, fields, altitudes) for row in range(len(cells.table.rows))]
    if altitudes:
        settle_levels(states, cells.read_report, 0.0)
    return scenario_document(
        states, cells.read_report, geographic=cells.geographic, altitudes=altitudes
    )


def _state(cells: Cells, row: int, naming: str, fields: list[str], altitudes: bool) -> State:
    place = cells.table.place(row)
    state: State = {"id": cells.name(row, naming) if naming in cells.columns else str(row + 1)}
    for field in fields:
        try:
            value = cells.value(row, field)
        except LeftOut as fault:
            raise InputError(f"{place}: cannot read {fault.detail}") from None
        if value is not None:
            group, _, name = field.rpartition(".")
            (state.setdefault(group, {}) if group else state)[name] = value
    if state.get("speed_kt") == 0:
        state.setdefault("fixed", True)
    if altitudes and "altitude_ft" not in state:
        raise InputError(f"{place}, altitude_ft: missing: give every aircraft an altitude, or none")
    try:
        parse(Aircraft, state)
    except InputError as error:
        raise InputError(f"{place}, aircraft {state['id']!r:.100}, {error}") from None
    return state
