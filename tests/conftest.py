import os
import zlib
from collections import Counter

import pytest
import variates as va
from hypothesis import HealthCheck, settings

os.environ["MPLBACKEND"] = "Agg"

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=25,
    suppress_health_check=list(HealthCheck),
)
settings.register_profile("long", settings.get_profile("seeded"), max_examples=60)
# For a long search with fresh cases: HYPOTHESIS_PROFILE=fuzz.
settings.register_profile(
    "fuzz", settings.get_profile("seeded"), derandomize=False, max_examples=400
)


def pytest_addoption(parser):
    parser.addoption("--long", action="store_true", help="run every case of the slow tests")


def pytest_configure(config):
    config.addinivalue_line(
        "markers", "long(keep_one_in): without --long, run only that share of the cases, or none"
    )
    usual = "long" if config.getoption("--long") else "seeded"
    settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", usual))


def pytest_collection_modifyitems(config, items):
    if config.getoption("--long"):
        return
    seen, kept, left = Counter(), [], []
    for item in items:
        mark = item.get_closest_marker("long")
        step = mark.kwargs.get("keep_one_in") if mark else 1
        test = item.nodeid.partition("[")[0]
        (kept if step and seen[test] % step == 0 else left).append(item)
        seen[test] += 1
    config.hook.pytest_deselected(items=left)
    items[:] = kept


@pytest.fixture
def rng(request):
    """A generator seeded by the test's name, so that nobody chooses a seed."""
    return va.default_rng(zlib.crc32(request.node.name.encode()))
