"""What a scenario's commands have set up so far, and the arguments that depend on it."""

from collections import defaultdict
from dataclasses import dataclass, field

from app.formats.bluesky import arguments
from app.formats.bluesky.area import Area
from app.formats.bluesky.arguments import Speed
from app.formats.bluesky.flight import Flight
from app.formats.bluesky.remarks import AS_WRITTEN
from app.formats.bluesky.script import Command
from app.formats.bluesky.wind import WindField
from app.formats.read_report import LeftOut, ReadReport
from models.errors import TooLargeError
from models.geometry.frames import frame_for

DEFAULT_MACH_BELOW = 2.0
LONGEST_NAME = 100


class NotModelled(Exception):
    """A form of a known command that the reader cannot follow."""


@dataclass
class World:
    read_report: ReadReport
    steps_left: int
    command: Command  # the one being obeyed
    flights: dict[str, Flight] = field(default_factory=dict)
    places: dict[str, list[complex]] = field(default_factory=lambda: defaultdict(list))
    wind: WindField = field(default_factory=WindField)
    area: Area = field(default_factory=Area)
    shapes: dict[str, list[str]] = field(default_factory=dict)  # their commands, by name
    mach_below: float = DEFAULT_MACH_BELOW
    settings: dict[str, float] = field(default_factory=dict)
    fixed: set[str] = field(default_factory=set)
    on_creation: list[list[str]] = field(default_factory=list)
    lost: set[str] = field(default_factory=set)  # in BlueSky's sky, and left out of ours

    def spend(self, steps: int) -> None:
        """One short command can stand for work on every aircraft, or on every waypoint."""
        self.steps_left -= steps
        if self.steps_left < 0:
            raise TooLargeError(
                "the commands take more steps to fly than the limit for a file of this length"
            )

    def flight(self, name: str) -> Flight:
        """Flown on to the command's time."""
        if not self.is_flying(name):
            raise LeftOut(
                "named_place" if name in self.lost else "unreadable", f"no aircraft {name}"
            )
        return self.flights[name]

    def is_flying(self, name: str) -> bool:
        """At the command's time, by which it may have left the area."""
        if (flight := self.flights.get(name)) is None:
            return False
        self.spend(1 + len(flight.route.fixes) // 200 + self.wind.count // 200)
        if flight.time_s < self.command.time_s and flight.vnav:
            self.spend(len(flight.route.fixes) // 20)
        flight.fly_until(self.command.time_s, self.spend)
        if flight.left_area:
            del self.flights[name]
            self.fixed.discard(name)
            self.read_report.leave_out(name, "deleted", "left the AREA")
        return not flight.left_area

    def fly_all(self) -> None:
        """Before the wind or the area changes."""
        self.spend(len(self.flights) // 100)
        for name, flight in [*self.flights.items()]:
            if flight.time_s < self.command.time_s:
                self.is_flying(name)

    def position(self, words: list[str], near: complex) -> tuple[str, complex | None, list[str]]:
        """Its name if it has one, its place if that is known, and the words after it."""
        name, following = [*words, "", ""][:2]
        if not 0 < len(name) <= LONGEST_NAME:
            raise LeftOut("unreadable", "no position")
        if name in self.flights:
            return "", self.flight(name).point, words[1:]
        if arguments.LATITUDE.fullmatch(name) and name not in self.places:
            return "", arguments.place(name, following), words[2:]
        if following.startswith("RW"):
            return f"{name}/{following}", None, words[2:]
        return name, self.named(name, near), words[1:]

    def known_position(self, words: list[str], near: complex = 0j) -> tuple[complex, list[str]]:
        name, point, rest = self.position(words, near)
        if point is None:
            raise LeftOut("named_place", name)
        return point, rest

    def named(self, name: str, near: complex) -> complex | None:
        """Of several with one name, the nearest."""
        points = self.places.get(name, [])
        if len(points) < 2:
            return points[0] if points else None
        self.spend(len(points))
        return min(points, key=lambda p: float(frame_for(True).course(near, p).distance_nm))

    def heading_deg(self, word: str, start: complex) -> float:
        """A number, or the way to a waypoint or an aircraft."""
        goal = None
        if not arguments.NUMERIC_HEADING.fullmatch(word):
            goal = self.flight(word).point if word in self.flights else self.named(word, start)
        if word.lstrip("0") == ".":  # BlueSky strips the zeros, and then finds no number
            self.as_written(f"heading {word}")
        if goal is None:
            return arguments.heading_deg(word)
        return float(frame_for(True).course(start, goal).departure_deg) % 360

    def speed(self, word: str) -> Speed:
        speed = arguments.speed(word, self.mach_below)
        if speed.value and arguments.is_misread(speed, self.mach_below):
            self.as_written(f"speed {word}")
        return speed

    def as_written(self, what: str) -> None:
        self.read_report.remark(AS_WRITTEN, f"{self.command.place} {what}")
