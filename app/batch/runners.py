"""Where a batch's scenarios are solved: in local workers, or on a Dask cluster."""

import asyncio
import logging
import time
from collections import Counter
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import Any, Protocol

from app.batch.items import Item, resolve_item
from app.limits import RequestLimits
from app.replies import Reply
from app.workers.context import context
from app.workers.crashes import CrashError
from app.workers.lanes import BusyError
from app.workers.pool import Pool
from models.errors import InputError, SolverError

CONNECT_S = 10
WAIT_FOR_WORKERS_S = 30
# How long a batch waits once its last worker is lost. A nanny restarts one in seconds.
WAIT_FOR_REPLACEMENT_S = 30
WATCH_INTERVAL_S = 0.5
# Enough tasks ahead to keep a cluster busy, without sending it a whole study at once.
DASK_TASKS_AHEAD = 512

log = logging.getLogger("deconflict")


class Runner(Protocol):
    @property
    def width(self) -> int:
        """How many scenarios to have under way at once."""

    async def resolve(self, item: Item) -> Reply: ...


class LocalRunner:
    def __init__(self, pool: Pool, width: int) -> None:
        self.pool, self.width = pool, width

    async def resolve(self, item: Item) -> Reply:
        return await self.pool.run(resolve_item, item, patient=True)


class DaskRunner:
    width = DASK_TASKS_AHEAD

    def __init__(self, client: Any, limits: RequestLimits, crashes: Counter[str]) -> None:
        self.client = client
        self.limits = limits
        self.crashes = crashes
        # Why the batch was given up, once it has been.
        self._given_up: str | None = None

    async def watch_workers(self, known: set[str]) -> None:
        """Say when a worker is lost, and fail what is left if the cluster stays without any.

        Dask itself would wait for ever. `known` holds the workers' addresses at the start.
        """
        last_seen = time.monotonic()
        while known or time.monotonic() - last_seen < WAIT_FOR_REPLACEMENT_S:
            await asyncio.sleep(WATCH_INTERVAL_S)
            try:
                present = set(await self.client.nthreads())
            except OSError:
                continue  # the scheduler has gone, which each scenario reports for itself
            for address in sorted(known - present):
                log.warning("the Dask worker at %s was lost; %d left", address, len(present))
            if known and not present:
                log.warning("waiting up to %g s for another Dask worker", WAIT_FOR_REPLACEMENT_S)
            if known or present:
                last_seen = time.monotonic()
            known = present
        self._given_up = f"no Dask worker is left, and none came in {WAIT_FOR_REPLACEMENT_S:g} s"
        await self.client.close()  # this cancels the scenarios that wait

    async def resolve(self, item: Item) -> Reply:
        from distributed import KilledWorker
        from distributed.client import FutureCancelledError

        if self._given_up:
            raise BusyError(self._given_up)
        future = self.client.submit(_on_dask_worker, item, self.limits, pure=False)
        try:
            result: Reply | InputError | CrashError = await future
        except KilledWorker:
            result = CrashError(
                "worker_died", "this scenario killed every Dask worker that tried it"
            )
        except FutureCancelledError:
            if self._given_up:
                raise BusyError(self._given_up) from None
            raise SolverError("the connection to the Dask scheduler was lost") from None
        finally:
            future.release()
        if isinstance(result, CrashError):
            result.record(self.crashes)
        if isinstance(result, Exception):
            raise result
        return result


def _on_dask_worker(item: Item, limits: RequestLimits) -> Reply | InputError | CrashError:
    context.limits = limits
    try:
        return resolve_item(item)
    except InputError as error:
        return error  # raised here, it would fill the cluster's log with tracebacks
    except Exception as error:
        return CrashError.of(error)


@asynccontextmanager
async def dask_runner(
    address: str, limits: RequestLimits, crashes: Counter[str]
) -> AsyncIterator[DaskRunner]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("Dask is not installed: install this project's extra `dask`") from None
    client = None
    try:
        try:
            client = Client(address, asynchronous=True, timeout=CONNECT_S, set_as_default=False)
            await client
        except (OSError, ValueError) as error:
            raise BusyError(f"cannot reach the Dask scheduler at {address}: {error}") from None
        try:
            await asyncio.wait_for(client.wait_for_workers(1), WAIT_FOR_WORKERS_S)
        except TimeoutError:
            raise BusyError(f"the Dask scheduler at {address} has no workers") from None
        runner = DaskRunner(client, limits, crashes)
        watching = asyncio.create_task(runner.watch_workers(set(await client.nthreads())))
        try:
            yield runner
        finally:
            watching.cancel()
    finally:
        if client is not None:
            await asyncio.shield(client.close())
