"""Pickles name the module and the class of a method. Those of a release open in later ones.

The data are from release 0.2.0: each unbound method, and the tasks of some lazy arrays with their
values. The rest of a lazy array's pickle is Dask's, and changes with its version.
"""

import inspect
import pickle
from pathlib import Path

import variates as va
from checks import run_python

STORED = Path(__file__).parents[1] / "data/stored_methods_0.2.json"
OPEN_THEM = """
import base64, json, pickle, sys

def load(text):
    return pickle.loads(base64.b64decode(text))

with open(sys.argv[1]) as file:
    stored = json.load(file)

# This one names a module that has no file, and it is what imports the package.
assert "variates" not in sys.modules
load(stored["methods"]["polya_gamma"])

import numpy as np
import variates as va

for name, text in stored["methods"].items():
    assert load(text) is getattr(va.Generator, name), name
for name, (text, values) in stored["tasks"].items():
    start_and_length = np.array([[1, 2]])
    assert load(text)(start_and_length).tolist() == values[1:], name
"""


def test_released_methods_and_lazy_tasks_open_in_a_new_process():
    run_python("-c", OPEN_THEM, str(STORED))


def test_every_unbound_method_pickles_as_itself():
    for name, method in inspect.getmembers(va.Generator, inspect.isfunction):
        assert pickle.loads(pickle.dumps(method)) is method, name


def test_the_code_that_cloudpickle_stored_for_a_released_method_still_draws():
    def normal(self, loc=0.0, scale=1.0, size=None, *, method="ziggurat", dtype=None, out=None):
        return self._draw_by("normal", method, size, dtype, out, loc, scale)

    for method in ("ziggurat", "polar"):
        expected = va.default_rng(1).normal(2, 3, method=method)
        assert normal(va.default_rng(1), 2, 3, method=method) == expected
