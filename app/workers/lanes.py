"""Seats for running jobs, by how long they have run, so that long jobs cannot starve quick ones."""

import asyncio
import math
from collections.abc import Sequence
from dataclasses import dataclass

QUICK_S = 0.25
# Enough for a client that calls once a second.
SHORT_S = 2.0
# Above the default time limit, so that ordinary requests never wait behind hour-long ones.
MEDIUM_S = 15.0
NICENESS = (0, 5, 10, 16)


class BusyError(Exception):
    """There is no room for the job now: HTTP 503."""


@dataclass(eq=False)
class Lane:
    name: str
    seats: int
    until_s: float  # a job that runs longer must move to the next lane
    niceness: int
    running: int = 0
    waiting: int = 0

    def __post_init__(self) -> None:
        self._free = asyncio.Semaphore(self.seats)

    @property
    def has_room(self) -> bool:
        return not self._free.locked()

    async def enter(self, max_queue: float = math.inf, max_wait_s: float | None = None) -> None:
        if not self.has_room and self.waiting >= max_queue:
            raise BusyError(f"the queue for {self.name} jobs is full")
        self.waiting += 1
        try:
            async with asyncio.timeout(max_wait_s):
                await self._free.acquire()
        except TimeoutError:
            raise BusyError(
                f"no worker for {self.name} jobs was free in {max_wait_s:g} s"
            ) from None
        finally:
            self.waiting -= 1
        self.running += 1

    def leave(self) -> None:
        self.running -= 1
        self._free.release()


def service_lanes(workers: int, niceness: Sequence[int]) -> list[Lane]:
    quick, short, medium, long = niceness
    return [
        Lane("quick", 2 * workers, QUICK_S, quick),
        Lane("short", 2 * workers, SHORT_S, short),
        Lane("medium", workers, MEDIUM_S, medium),
        Lane("long", workers, math.inf, long),
    ]


def single_lane(workers: int) -> list[Lane]:
    return [Lane("all", workers, math.inf, niceness=0)]
