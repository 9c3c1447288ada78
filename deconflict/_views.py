"""How each answer shows itself: its main table and its picture.

`results.py` is generated, and derives each answer's class from the view of the same name.
"""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from deconflict import _html, _pictures, _traffic_picture
from deconflict._encoding import encoded
from deconflict._errors import InputError, ServiceError
from deconflict._html import Picture
from deconflict._record import Json
from deconflict._result import Result, data_frame

if TYPE_CHECKING:
    from pandas import DataFrame

AS_GIVEN = "The lines are the routes as filed, or else a minute at the present velocity."


class ScenarioView(dict[str, Any]):
    def to_pandas(self) -> "DataFrame":
        """A row for each aircraft."""
        return data_frame(*self._table())

    def _table(self) -> tuple[list[str], list[Json]]:
        names = ["id", *(name for plane in self["aircraft"] for name in plane)]
        return list(dict.fromkeys(names)), self["aircraft"]

    def _repr_html_(self) -> str:
        figures = self | {"warnings": (self.get("source") or {}).get("notes", [])}
        picture = Picture(_traffic_picture.as_given(self), AS_GIVEN)
        return _html.page("Scenario", figures, {"aircraft": self._table()}, picture)


class TrafficView(Result):
    """An answer that is drawn on the paths that the service flew."""

    def _traffic(self, job: str, request: Json, plan: Sequence[Json] = ()) -> Picture:
        """If the answer has no paths, `job` is asked for them with this request."""
        scenario = request.get("scenario", request)
        try:
            flown = self._with_paths(job, request)
        except (InputError, ServiceError) as error:
            caption = f"The paths could not be had: {error}. {AS_GIVEN}"
            return Picture(_traffic_picture.as_given(scenario, self._json), caption)
        # Only a verification has `paths`. The entries of other plans hold their own.
        changes = flown.get("paths", plan)
        return Picture(
            _traffic_picture.as_flown(scenario, self._json, flown["unchanged_paths"], changes)
        )

    def _with_paths(self, job: str, request: Json) -> Json:
        if "unchanged_paths" in self._json:
            return self._json
        if "_flown" not in self.__dict__:
            transport = self.__dict__.get("_transport")
            if transport is None:
                raise ServiceError("a copied result cannot ask for them, so give with_paths=True")
            self.__dict__["_flown"] = transport.run(job, encoded(request | {"with_paths": True}))
        flown: Json = self.__dict__["_flown"]
        return flown


class DetectionView(TrafficView):
    _main = "conflicts"

    def _picture(self, request: Json) -> Picture:
        return self._traffic("detect", request)


class ResolutionView(TrafficView):
    _main = "maneuvers"

    def _shown(self) -> list[str]:
        return [name for name in super()._shown() if name != "passing"]

    def _picture(self, request: Json) -> Picture:
        return self._traffic("detect", request, self._json["maneuvers"])


class AdvisoryView(TrafficView):
    _main = "clearances"

    def _picture(self, request: Json) -> Picture:
        return self._traffic("detect", request, self._json["clearances"])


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

    def _picture(self, request: Json) -> Picture:
        return Picture(_pictures.bands({name: self._json[name] for name in self._tables()}))


class VerificationView(TrafficView):
    _main = "conflicts"

    def _picture(self, request: Json) -> Picture:
        return self._traffic("verify", request)


class SimulationView(Result):
    _main = "flights"

    def _picture(self, request: Json) -> Picture:
        return Picture(_pictures.simulation(request, self._json))


class DetourAnswerView(Result):
    _main = "detours"

    def _shown(self) -> list[str]:
        return [self._main]

    def _picture(self, request: Json) -> Picture:
        return Picture(_pictures.detours(self._json))


class CrossingAnswerView(Result):
    _main = "flights"

    def _picture(self, request: Json) -> Picture:
        return Picture(_pictures.lanes(self._json))
