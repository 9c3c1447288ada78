"""What a job can ask of, and tell, the process that runs it."""

from collections.abc import Callable
from dataclasses import dataclass, field

from app.limits import RequestLimits
from app.replies import WithWarnings


@dataclass
class JobContext:
    """As it stands outside a worker: no limits, and nobody to tell."""

    limits: RequestLimits = field(default_factory=RequestLimits)
    # The job's own time limit, and further seconds that it may need for reading and writing.
    tell_time_limit: Callable[[float, float], None] = lambda limit_s, extra_s: None
    # The answer to give if the job ends without a better one. The service adds a warning of why.
    tell_interim: Callable[[WithWarnings], None] | None = None


context = JobContext()
