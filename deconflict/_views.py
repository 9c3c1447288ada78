"""How each answer shows itself: its main table and its picture.

`results.py` is generated, and derives each answer's class from the view of the same name.
"""

from typing import TYPE_CHECKING, Any

from deconflict import _html, _pictures
from deconflict._record import Json
from deconflict._result import Result, data_frame

if TYPE_CHECKING:
    from pandas import DataFrame


class ScenarioView(dict[str, Any]):
    def to_pandas(self) -> "DataFrame":
        """A row for each aircraft."""
        return data_frame(*self._table())

    def _table(self) -> tuple[list[str], list[Json]]:
        names = ["id", *(name for plane in self["aircraft"] for name in plane)]
        return list(dict.fromkeys(names)), self["aircraft"]

    def _repr_html_(self) -> str:
        figures = self | {"warnings": (self.get("source") or {}).get("notes", [])}
        return _html.page("Scenario", figures, {"aircraft": self._table()}, _pictures.traffic(self))


class DetectionView(Result):
    _main = "conflicts"

    def _picture(self, request: Json) -> str:
        return _pictures.traffic(request, self._json)


class ResolutionView(Result):
    _main = "maneuvers"

    def _shown(self) -> list[str]:
        return [name for name in super()._shown() if name != "passing"]

    def _picture(self, request: Json) -> str:
        return _pictures.traffic(request, self._json, self._json["maneuvers"])


class AdvisoryView(Result):
    _main = "clearances"

    def _picture(self, request: Json) -> str:
        return _pictures.traffic(request, self._json, self._json["clearances"])


class BandsView(Result):
    # No list of the answer, but all three together.
    _main = "bands"

    def _table(self, name: str) -> tuple[list[str], list[Json]]:
        if name != self._main:
            return super()._table(name)
        rows = [{"control": one} | band for one in self._tables() for band in self._json[one]]
        return ["control", *super()._table("turn_deg")[0]], rows

    def _shown(self) -> list[str]:
        return [self._main]

    def _picture(self, request: Json) -> str:
        return _pictures.bands({name: self._json[name] for name in self._tables()})


class VerificationView(Result):
    _main = "conflicts"

    def _picture(self, request: Json) -> str:
        plan = request.get("maneuvers") or request.get("clearances") or []
        return _pictures.traffic(request["scenario"], self._json, plan)


class SimulationView(Result):
    _main = "flights"

    def _picture(self, request: Json) -> str:
        return _pictures.simulation(request, self._json)


class DetourAnswerView(Result):
    _main = "detours"

    def _shown(self) -> list[str]:
        return [self._main]

    def _picture(self, request: Json) -> str:
        return _pictures.detours(self._json)


class CrossingAnswerView(Result):
    _main = "flights"

    def _picture(self, request: Json) -> str:
        return _pictures.lanes(self._json)
