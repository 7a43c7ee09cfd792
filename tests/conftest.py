import os
import zlib

import pytest
import variates as va
from hypothesis import HealthCheck, settings

os.environ["MPLBACKEND"] = "Agg"

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
# For a long search with fresh cases: HYPOTHESIS_PROFILE=fuzz.
settings.register_profile(
    "fuzz", settings.get_profile("seeded"), derandomize=False, max_examples=400
)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "seeded"))


@pytest.fixture
def rng(request):
    """A generator seeded by the test's name, so that nobody chooses a seed."""
    return va.default_rng(zlib.crc32(request.node.name.encode()))
