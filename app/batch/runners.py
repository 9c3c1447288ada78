"""Where a batch's scenarios are solved: in local workers, or on a Dask cluster."""

import asyncio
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
# Enough tasks ahead to keep a cluster busy, without sending it a whole study at once.
DASK_TASKS_AHEAD = 512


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
        self.client, self.limits, self.crashes = client, limits, crashes

    async def resolve(self, item: Item) -> Reply:
        from distributed import KilledWorker
        from distributed.client import FutureCancelledError

        future = self.client.submit(_on_dask_worker, item, self.limits, pure=False)
        try:
            result: Reply | InputError | CrashError = await future
        except KilledWorker:
            result = CrashError(
                "worker_died", "this scenario killed every Dask worker that tried it"
            )
        except FutureCancelledError:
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
        yield DaskRunner(client, limits, crashes)
    finally:
        if client is not None:
            await asyncio.shield(client.close())
