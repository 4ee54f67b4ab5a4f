import os

from hypothesis import HealthCheck, settings

os.environ.setdefault("OMP_NUM_THREADS", "1")
os.environ["STYLESIZE_COMPILE_AHEAD"] = "false"  # or each test's server would compile it all once more
os.environ["STYLESIZE_JOB_NICENESS"] = "0"  # or a worker would yield to the other tests
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=40,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")
