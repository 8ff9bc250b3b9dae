"""Prometheus metrics. Request figures are this process's; job figures are the database's."""

import re
from collections.abc import Callable, Iterator

from prometheus_client import CollectorRegistry, Counter, Histogram, generate_latest
from prometheus_client.core import GaugeMetricFamily, HistogramMetricFamily, Metric
from prometheus_client.exposition import choose_encoder
from prometheus_client.registry import Collector
from prometheus_client.utils import floatToGoString

from app.jobs.service import JobService
from app.store.errors import StoreUnavailable

_SECONDS = (0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60, 120)
_METHODS = {"GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS"}
_PHASES = {"wait": "Time from submission to start.", "run": "Time from start to end."}


Encoder = Callable[[Collector], bytes]


def encoder_for(accept: str) -> tuple[Encoder, str]:
    """The format that a scraper likes best, and its media type. The library ignores `q`."""

    def quality(offer: str) -> float:
        given = re.search(r";\s*q=([01](\.\d*)?)", offer)
        return float(given[1]) if given else 1.0

    offers = [
        offer
        for offer in accept.split(",")
        if offer.strip().startswith(("text/", "*/*", "application/openmetrics-text"))
        and quality(offer)
    ]
    return choose_encoder(max(offers, key=quality, default=""))


class _JobCollector(Collector):
    def __init__(self, jobs: JobService) -> None:
        self.jobs = jobs

    def collect(self) -> Iterator[Metric]:
        try:
            figures = self.jobs.figures()
        except StoreUnavailable:
            figures = None
        yield GaugeMetricFamily(
            "millwright_database_up", "1 if the database answers.", int(figures is not None)
        )
        if figures is None:
            return
        yield GaugeMetricFamily(
            "millwright_queue_depth",
            "Jobs that wait for a worker.",
            figures.counts.get("queued", 0),
        )
        yield GaugeMetricFamily("millwright_workers", "Live workers.", figures.workers)
        counts = GaugeMetricFamily("millwright_jobs", "Stored jobs.", labels=["status"])
        for status, count in figures.counts.items():
            counts.add_metric([status], count)
        yield counts
        for phase, times in figures.times.items():
            yield HistogramMetricFamily(
                f"millwright_job_{phase}_seconds",
                _PHASES[phase],
                buckets=[
                    (floatToGoString(bound), count)  # type: ignore[no-untyped-call]
                    for bound, count in times.buckets
                ],
                sum_value=times.seconds,
            )


class Metrics:
    def __init__(self) -> None:
        self._registry = CollectorRegistry()
        self._requests = Counter(
            "millwright_requests",
            "Requests answered.",
            ["method", "route", "status"],
            registry=self._registry,
        )
        self._seconds = Histogram(
            "millwright_request_seconds",
            "Time to answer a request.",
            ["method", "route"],
            buckets=_SECONDS,
            registry=self._registry,
        )

    def record(self, method: str, route: str, status: int, seconds: float) -> None:
        method = method if method in _METHODS else "other"  # callers must not mint labels
        self._requests.labels(method, route, status).inc()
        self._seconds.labels(method, route).observe(seconds)

    def exposition(self, jobs: JobService, encode: Encoder = generate_latest) -> bytes:
        everything = CollectorRegistry()
        everything.register(self._registry)
        everything.register(_JobCollector(jobs))
        return encode(everything)
