"""Our side of every row, for pytest-benchmark to track over time: `pytest benches`."""

import pytest
from rows import all_rows
from rows.row import Row


@pytest.mark.parametrize(
    "row", [row for row in all_rows() if not row.level], ids=lambda row: row.name
)
def test_speed(benchmark: pytest.FixtureRequest, row: Row) -> None:
    (call,) = row.ours()
    benchmark.extra_info["values"] = row.count
    assert benchmark(call) is not None
