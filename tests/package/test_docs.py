"""Docstrings, the README, docs/ and examples/: they exist, and they run."""

import doctest
import importlib
import inspect
import pkgutil
import re
import runpy
from pathlib import Path

import numpy as np
import pytest
import variates as va
from matplotlib import pyplot
from scipy import stats

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
MODULES = [
    "variates",
    *(
        module.name
        for module in pkgutil.walk_packages(va.__path__, "variates.")
        if "__main__" not in module.name
    ),
]
DOCTESTS = [
    test
    for name in MODULES
    for test in doctest.DocTestFinder().find(importlib.import_module(name))
    if test.examples
]


@pytest.fixture(autouse=True)
def close_figures():
    yield
    pyplot.close("all")


@pytest.mark.parametrize("test", DOCTESTS, ids=lambda test: test.name)
def test_docstring_examples(test):
    test.globs = {"np": np, "va": va, "rng": va.default_rng(0)}
    assert not doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(test).failed


def public_things():
    for module in (va, va.classic, va.dask, va.diagnostics, va.montecarlo, va.plot, va.textbook):
        for name in set(module.__all__) - {"__version__"}:
            thing = getattr(module, name)
            yield thing
            if inspect.isclass(thing) and module is not va.dask:
                for key, member in inspect.getmembers(thing):
                    if not key.startswith("_") and getattr(
                        getattr(member, "fget", member), "__module__", ""
                    ).startswith("variates"):
                        yield member


def test_every_public_name_has_a_numpy_style_docstring():
    for thing in public_things():
        text = inspect.getdoc(thing)
        assert text, thing
        if not isinstance(thing, property):
            assert "Examples\n--------" in text, thing
            for name, parameter in inspect.signature(thing).parameters.items():
                if name != "self" and parameter.kind not in (
                    parameter.VAR_POSITIONAL,
                    parameter.VAR_KEYWORD,
                ):
                    assert re.search(rf"^(\w+, )*{name}\b", text, re.MULTILINE), (thing, name)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_pages_run_and_their_links_lead_somewhere(page):
    text, names = page.read_text(encoding="utf-8"), {"__name__": "__main__"}
    for code in re.findall(r"```python\n(.*?)```", text, re.DOTALL):
        exec(compile(code, page.name, "exec"), names)
    for link in re.findall(r"\]\((?!http)([^)#]+)", text):
        assert (page.parent / link).exists(), link


def example(name):
    return runpy.run_path(str(ROOT / "examples" / f"{name}.py"))


def test_pi():
    result = example("pi")["estimate_pi"]()
    assert abs(result.estimate - np.pi) < 5 * result.standard_error < 0.01


def test_rare_event():
    result = example("rare_event")["estimate_tail"]()
    assert (
        abs(result.estimate - stats.gamma(10).sf(50))
        < 5 * result.standard_error
        < 0.02 * result.estimate
    )


def test_queue():
    differences = example("queue_comparison")["differences"]
    common, independent = differences(common=True), differences(common=False)
    # The mean wait in the queue is rho / (mu - lambda).
    assert abs(common.mean() - (0.5 / 1.0 - (1 / 2.2) / 1.2)) < 5 * stats.sem(common)
    assert common.std() < independent.std() / 3


def test_dask_sum():
    mean = example("dask_sum")["total"]() / 1e10
    assert abs(mean - 0.5) < 5 / np.sqrt(12e10)


def test_gibbs_against_quadrature():
    gibbs = example("gibbs_logistic")
    x, y = gibbs["data"]()
    draws = gibbs["posterior"](x, y, chains=2000)
    grid = np.stack(np.meshgrid(*[np.linspace(-6, 8, 281)] * 2), axis=-1).reshape(-1, 2)
    log = -np.logaddexp(0, (1 - 2 * y) * (grid @ x.T)).sum(axis=1) - (grid**2).sum(axis=1) / (
        2 * gibbs["PRIOR_SD"] ** 2
    )
    for moment in (lambda b: b, np.square, lambda b: b.prod(axis=1)):
        exact = np.average(moment(grid), axis=0, weights=np.exp(log - log.max()))
        assert (np.abs(moment(draws).mean(axis=0) - exact) < 5 * stats.sem(moment(draws))).all()
