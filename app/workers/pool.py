"""Run jobs in warm workers, and end those that overrun, outgrow their lane or are abandoned.

No job says beforehand how long it will take, so each starts in the quick lane. When it has run too
long for that, it carries on in the next lane or, if that lane is full, it is stopped and starts
again once there is a seat. Its priority falls with the time that it has run, and with nothing else.
"""

import asyncio
import logging
import math
from collections import Counter
from collections.abc import Callable, Coroutine
from dataclasses import dataclass
from typing import Any, TypeVar, cast

from app.limits import RequestLimits
from app.replies import Interim
from app.workers.crashes import CrashError
from app.workers.lanes import BusyError, Lane
from app.workers.messages import Kind, framed
from app.workers.worker import Worker
from models.errors import SolverError

Result = TypeVar("Result")

# For jobs that have no time limit of their own, and for reading a request that has.
DEFAULT_LIMIT_S = 120.0
GRACE_SHARE = 0.1
LONGEST_GRACE_S = 10.0
ABORT_INTERVAL_S = 0.05
STOPPING = "the service is shutting down"
SO_FAR = "this is the last verified answer that it had reached"

log = logging.getLogger("deconflict")


class OverrunError(SolverError):
    """A job ran past its deadline and was stopped: HTTP 504."""


@dataclass
class _Job:
    message: bytes
    level: int = 0  # the lane it is in, or waits for
    limit_s: float = DEFAULT_LIMIT_S
    has_own_limit: bool = False
    interim: Interim | None = None


class _NoSeatError(Exception):
    """The job outgrew its lane, and the next is full."""


class Pool:
    def __init__(
        self,
        lanes: list[Lane],
        limits: RequestLimits,
        grace_s: float = 2.0,
        max_queue: float = math.inf,
        max_wait_s: float | None = None,
    ) -> None:
        self.lanes, self.limits, self.grace_s = lanes, limits, grace_s
        self.max_queue, self.max_wait_s = max_queue, max_wait_s
        self.ready = self.stopping = False
        self.replaced: Counter[str] = Counter()
        self.crashes: Counter[str] = Counter()
        self.cut_short: Counter[str] = Counter()
        self._idle: list[Worker] = []
        self._busy: set[Worker] = set()
        self._chores: set[asyncio.Task[None]] = set()
        self._starting: set[Worker] = set()
        self._arrived = asyncio.Event()
        self._start_failure: SolverError | None = None

    async def start(self) -> None:
        """Returns once workers are warm."""
        self._top_up()
        await asyncio.wait(self._chores)
        if self._start_failure:
            raise self._start_failure

    async def run(
        self, function: Callable[..., Result], *arguments: Any, patient: bool = False
    ) -> Result:
        """The function, arguments and result must pickle. A patient job queues without limit."""
        job = _Job(framed(Kind.JOB, (function, arguments)))
        queueing = () if patient else (self.max_queue, self.max_wait_s)
        try:
            while True:
                await self.lanes[job.level].enter(*queueing)
                try:
                    return cast(Result, await self._attempt(job))
                except _NoSeatError:
                    continue
        except (BusyError, SolverError) as error:
            if isinstance(error, CrashError):
                error.record(self.crashes)
            if job.interim is None:
                raise
            reason, words = self._why_cut_short(error)
            self.cut_short[reason] += 1
            log.warning("gave an interim answer", extra={"fields": {"reason": reason}})
            return cast(Result, job.interim.reply(f"{words}; {SO_FAR}"))

    def _why_cut_short(self, error: Exception) -> tuple[str, str]:
        if isinstance(error, CrashError):
            return "crashed", str(error)
        if isinstance(error, OverrunError):
            return "overran", f"{error} early"
        reason = "shutdown" if self.stopping else "no_worker"
        return reason, f"the solver was stopped early because {error}"

    def interrupt(self) -> None:
        """Stop every job now. Each answers with its interim result, or as busy."""
        self.stopping = True
        self._arrived.set()
        for worker in self._busy:
            worker.kill()

    async def close(self) -> None:
        self.interrupt()
        while self._idle or self._chores:
            while self._idle:
                self._chore(self._idle.pop().stop())
            if not self.ready:
                # A first compile is not waited for. A start that was queued would launch the fork
                # server again, so this is repeated until none is left.
                for worker in self._starting:
                    worker.abort_start()
            await asyncio.wait(self._chores, timeout=ABORT_INTERVAL_S)
        await asyncio.gather(*(worker.stop() for worker in self._busy))

    async def _attempt(self, job: _Job) -> Any:
        """Holds a seat in the job's lane on entry, and gives up the one it holds on exit."""
        worker, ending = None, "abandoned"
        try:
            worker = await self._take()
            kind, content = await self._follow(job, worker)
            ending = "crashed" if kind is Kind.DIED else ""
        except OverrunError:
            ending = "overran"
            raise
        except _NoSeatError:
            ending = "requeued"
            raise
        finally:
            self.lanes[job.level].leave()
            job.level += ending == "requeued"
            if worker is not None:
                self._give_back(worker, ending)
        if kind is Kind.DIED and self.stopping:
            raise BusyError(STOPPING)
        if kind is Kind.DIED:
            raise CrashError("worker_died", "its worker died, and no other request was affected")
        if kind is Kind.ERROR:
            raise content
        return content

    async def _follow(self, job: _Job, worker: Worker) -> tuple[Kind, Any]:
        clock = asyncio.get_running_loop().time
        started = clock()
        deadline = started + DEFAULT_LIMIT_S
        # The lane that its running time alone would put it in. Its seat may be further on.
        age = 0
        worker.send(job.message)
        while True:
            if self.lanes[age].niceness > worker.niceness:
                worker.lower_priority(self.lanes[age].niceness)
            until = min(deadline, started + self.lanes[age].until_s)
            try:
                async with asyncio.timeout_at(until):
                    kind, content = await worker.messages.get()
            except TimeoutError:
                if until == deadline:
                    detail = f"the solver overran its limit of {job.limit_s:g} s and was stopped"
                    raise OverrunError(detail) from None
                age += 1
                if age > job.level:
                    await self._promote(job)
                continue
            if kind is Kind.TIME_LIMIT:
                (job.limit_s, extra_s), job.has_own_limit = content, True
                grace_s = self.grace_s + min(GRACE_SHARE * job.limit_s, LONGEST_GRACE_S) + extra_s
                deadline = clock() + job.limit_s + grace_s
            elif kind is Kind.INTERIM:
                job.interim = content
                fields = {"status": content.rest.status}
                log.debug("a job has an interim answer", extra={"fields": fields})
            else:
                return kind, content

    async def _promote(self, job: _Job) -> None:
        level = job.level + 1
        if job.has_own_limit and job.limit_s > self.lanes[-2].until_s and self.lanes[-1].has_room:
            level = len(self.lanes) - 1
        if not self.lanes[level].has_room:
            raise _NoSeatError
        await self.lanes[level].enter()
        self.lanes[job.level].leave()
        job.level = level

    async def _take(self) -> Worker:
        while not self.stopping:
            # The last one used has the warmest caches.
            while self._idle:
                worker = self._idle.pop()
                if worker.alive:
                    self._busy.add(worker)
                    return worker
                self._retire(worker, "crashed")
            self._top_up(at_least=1)
            self._arrived.clear()
            await self._arrived.wait()
            if self._start_failure and not self._idle:
                raise self._start_failure
        raise BusyError(STOPPING)

    def _give_back(self, worker: Worker, ending: str) -> None:
        self._busy.discard(worker)
        lowered = worker.niceness > self.lanes[0].niceness
        if ending or lowered or len(self._idle) >= self.lanes[0].seats:
            self._retire(worker, "" if self.stopping else ending)
        else:
            self._idle.append(worker)
            self._arrived.set()

    def _retire(self, worker: Worker, reason: str) -> None:
        worker.kill()
        self._chore(worker.stop())
        if reason:
            self.replaced[reason] += 1
            level = logging.WARNING if reason in ("crashed", "overran") else logging.INFO
            log.log(level, "worker replaced", extra={"fields": {"reason": reason}})
        self._top_up()

    def _top_up(self, at_least: int = 0) -> None:
        """Keep a worker ready for each free seat of the first lane."""
        wanted = max(self.lanes[0].seats - self.lanes[0].running, at_least)
        for _ in range(0 if self.stopping else wanted - len(self._idle) - len(self._starting)):
            worker = Worker(self.limits)
            self._starting.add(worker)
            self._chore(self._add_worker(worker))

    async def _add_worker(self, worker: Worker) -> None:
        try:
            await worker.start()
            self._idle.insert(0, worker)
            self.ready, self._start_failure = True, None
        except SolverError as error:
            if not self.stopping:
                log.error("%s", error)
            self.ready, self._start_failure = False, error
        finally:
            self._starting.remove(worker)
            self._arrived.set()

    def _chore(self, work: Coroutine[Any, Any, None]) -> None:
        task = asyncio.create_task(work)
        self._chores.add(task)
        task.add_done_callback(self._chores.discard)
