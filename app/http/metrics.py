"""What the service counts, for Prometheus."""

from collections.abc import Iterator

from prometheus_client import CollectorRegistry, Counter, Histogram, ProcessCollector
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from app.jobs import Reply
from app.workers.pool import Pool

BUCKETS_S = (0.002, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10, 60, 600, 3600)
REPLACEMENT_REASONS = ("crashed", "overran", "abandoned", "requeued")


class Metrics:
    def __init__(self, pool: Pool) -> None:
        self.registry = registry = CollectorRegistry()
        ProcessCollector(registry=registry)
        registry.register(_PoolCollector(pool))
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

    def count(self, reply: Reply) -> None:
        if reply.solver:
            self._resolutions.labels(reply.status, reply.solver).inc()


class _PoolCollector(Collector):
    def __init__(self, pool: Pool) -> None:
        self.pool = pool

    def collect(self) -> Iterator[Metric]:
        running = GaugeMetricFamily("deconflict_jobs_running", "Jobs in workers.", labels=["lane"])
        waiting = GaugeMetricFamily("deconflict_jobs_waiting", "Jobs queued.", labels=["lane"])
        for lane in self.pool.lanes:
            running.add_metric([lane.name], lane.running)
            waiting.add_metric([lane.name], lane.waiting)
        replaced = CounterMetricFamily(
            "deconflict_workers_replaced", "Workers lost or ended mid-job.", labels=["reason"]
        )
        for reason in REPLACEMENT_REASONS:
            replaced.add_metric([reason], self.pool.replaced[reason])
        yield from (running, waiting, replaced)
