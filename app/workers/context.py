"""What a job can ask of, and tell, the process that runs it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from app.limits import RequestLimits


@dataclass
class JobContext:
    """As it stands outside a worker: no limits, and nobody to tell."""

    limits: RequestLimits = field(default_factory=RequestLimits)
    # The job's own time limit, and further seconds that it may need for reading and writing.
    tell_time_limit: Callable[[float, float], None] = lambda limit_s, extra_s: None
    # The result to use if the job is stopped before it gives a better one.
    tell_interim: Callable[[Any], None] | None = None


context = JobContext()
