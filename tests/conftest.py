import os

from hypothesis import HealthCheck, settings

from tests.support import clock

# Set before numpy loads. Idle library threads spin, and take the processor from other tests.
for variable in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"):
    os.environ.setdefault(variable, "1")
clock.install()

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

pytest_plugins = ["tests.support.fixtures"]
