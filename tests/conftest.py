import os
from collections import Counter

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


def pytest_configure(config):
    config.option.loadscopereorder = False  # the workers take the files in the order below


def pytest_collection_modifyitems(items):
    """The files with most tests go first, but the browser's few and long ones come a third of the way in.

    By then the kernels are compiled. At the end, they would leave one worker idle for minutes.
    """
    counts = Counter(item.path for item in items)
    in_a_browser = [path for path in counts if path.stem.endswith("_in_a_browser")]
    files = [path for path, _ in counts.most_common() if path not in in_a_browser]
    files[len(files) // 3 : len(files) // 3] = in_a_browser
    items.sort(key=lambda item: files.index(item.path))
