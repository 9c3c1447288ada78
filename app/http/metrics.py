"""What the service counts, for Prometheus."""

from collections.abc import Iterable, Iterator, Mapping
from typing import get_args

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, ProcessCollector
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from app.http.bodies import BodyRoom
from app.replies import Reply
from app.workers.crashes import Cause
from app.workers.pool import Pool

BUCKETS_S = (0.002, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10, 60, 600, 3600)
REPLACEMENT_REASONS = ("crashed", "overran", "abandoned", "requeued")
INTERIM_REASONS = ("crashed", "overran", "shutdown", "no_worker")


class Metrics:
    def __init__(self, pool: Pool, bodies: BodyRoom) -> None:
        self.registry = registry = CollectorRegistry()
        ProcessCollector(registry=registry)
        registry.register(_PoolCollector(pool))
        held = Gauge("deconflict_body_bytes", "Bodies in flight.", registry=registry)
        held.set_function(lambda: bodies.held)
        self.requests = Counter(
            "deconflict_requests", "Requests answered.", ("route", "status"), registry=registry
        )
        self.durations = Histogram(
            "deconflict_request_seconds",
            "Time to answer.",
            ("route",),
            buckets=BUCKETS_S,
            registry=registry,
        )
        self._resolutions = Counter(
            "deconflict_resolutions", "Resolutions given.", ("status", "solver"), registry=registry
        )
        self._advisories = Counter(
            "deconflict_advisories", "Advisories given.", ("status", "solver"), registry=registry
        )

    def count(self, reply: Reply) -> None:
        if reply.solver:
            counter = self._advisories if reply.is_advisory else self._resolutions
            counter.labels(reply.status, reply.solver).inc()


class _PoolCollector(Collector):
    def __init__(self, pool: Pool) -> None:
        self.pool = pool

    def collect(self) -> Iterator[Metric]:
        running = GaugeMetricFamily("deconflict_jobs_running", "Jobs in workers.", labels=["lane"])
        waiting = GaugeMetricFamily("deconflict_jobs_waiting", "Jobs queued.", labels=["lane"])
        for lane in self.pool.lanes:
            running.add_metric([lane.name], lane.running)
            waiting.add_metric([lane.name], lane.waiting)
        yield from (running, waiting)
        pool = self.pool
        yield _counted(
            "workers_replaced",
            "Workers lost or ended mid-job.",
            "reason",
            REPLACEMENT_REASONS,
            pool.replaced,
        )
        yield _counted("crashes", "Jobs that broke down.", "cause", get_args(Cause), pool.crashes)
        yield _counted(
            "interim_answers",
            "Answers of jobs cut short.",
            "reason",
            INTERIM_REASONS,
            pool.cut_short,
        )


def _counted(
    name: str, words: str, label: str, values: Iterable[str], counts: Mapping[str, int]
) -> Metric:
    family = CounterMetricFamily(f"deconflict_{name}", words, labels=[label])
    for value in values:
        family.add_metric([value], counts[value])
    return family
