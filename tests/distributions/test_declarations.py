"""Each law is declared once, and all else agrees with that. A failure says what is missing."""

import ast
import inspect
import json
import re
from pathlib import Path

import frozen
import numpy as np
import pytest
import variates as va
from checks import assert_same
from table import OTHERS, SCALARS
from variates._core import LAWS
from variates._generator import LAW_NAMES

ROOT = Path(__file__).parents[2]
METHODS = {f"{name}-{law.method}": law for name in LAWS for law in LAWS[name].methods.values()}
every_method = pytest.mark.parametrize("law", METHODS.values(), ids=METHODS)


def rows_of(law):
    default = LAWS[law.name].method
    return [
        case
        for case in SCALARS + OTHERS
        if (case.law, case.keywords.get("method", default)) == (law.name, law.method)
    ]


def shapes_of(law, case):
    given = dict(
        zip(
            inspect.signature(getattr(va.default_rng(), law.name)).parameters,
            case.args,
            strict=False,
        )
    )
    values = [(own, given.get(own.name, 0)) for own in law.parameters]
    return [np.shape(value) if own.varies else (value,) * len(own.dims) for own, value in values]


def test_every_rust_law_is_registered():
    registry = (ROOT / "src/law/mod.rs").read_text()
    for path in (ROOT / "src/law").rglob("*.rs"):
        module = path.parent.name if path.stem == "mod" else path.stem
        for name in re.findall(r"pub const (\w+): Law", path.read_text()):
            assert f"{module}::{name}" in registry, f"add {name} to LAWS in src/law/mod.rs"


def test_the_facade_has_a_method_for_each_law_and_no_other():
    drawing = {
        name
        for name, method in inspect.getmembers(va.Generator, inspect.isfunction)
        if not name.startswith("_") and "size" in inspect.signature(method).parameters
    }
    assert drawing == set(LAW_NAMES), "each law needs one method in python/variates/_generator"


@pytest.mark.parametrize("name", LAWS)
def test_the_facade_names_the_parameters_as_they_are_declared(name):
    taken = inspect.signature(getattr(va.Generator, name)).parameters
    for form in (LAWS[name], *LAWS[name].forms):
        assert {own.name for own in form.parameters if own.varies or own.dims} <= taken.keys()
    if len(LAWS[name].methods) > 1:
        assert taken["method"].default == LAWS[name].method


@every_method
def test_the_test_table_has_a_row_and_a_digest(law):
    assert rows_of(law), "add a row to its group's file in tests/support/table"
    missing = {case.id for case in rows_of(law)} - json.loads(frozen.PATH.read_text()).keys()
    assert not missing, "run python tests/support/frozen.py --add"


@every_method
def test_the_declaration_gives_the_shape_type_and_words_of_a_value(law):
    case, rng = rows_of(law)[0], va.default_rng(1)
    values, shapes = case.draw(rng, 6), shapes_of(law, case)
    assert list(values.shape[1:]) == law.value_shape(shapes)
    assert values.dtype.kind == ("b" if law.is_boolean else "i" if law.is_discrete else "f")
    if law.method != "polar":
        sharing = 2 if law.method == "half_word" else 1
        skipped = va.Xoshiro256x8(1).advance(6 // sharing * law.words(shapes))
        assert rng.bit_generator.random_raw() == skipped.random_raw()


@pytest.mark.parametrize("name", LAW_NAMES)
def test_the_docs_have_a_row_with_the_true_number_of_words(name):
    text = "".join(page.read_text(encoding="utf-8") for page in (ROOT / "docs/laws").glob("*.md"))
    row = re.search(rf"^\| `{name}\(.*?\|.*?\| (.*?) \|", text, re.MULTILINE)
    assert row, "add a row to a page in docs/laws"
    if name in LAWS and not any(own.dims for own in LAWS[name].parameters):
        assert int(row[1].split()[0]) == LAWS[name].words([])


RNG = np.random.default_rng(0)
ROOTS = RNG.normal(size=(5, 3, 3))
MORE = np.random.default_rng(15)
WIDE, VECTORS = MORE.normal(size=(5, 3, 5)), MORE.normal(size=(5, 4))
MATRICES = WIDE @ WIDE.swapaxes(1, 2)
DFS = [2.001, 3.0, 4.0, 7.5, 1e200]
STACKS = {
    "dirichlet": ([[2.0, 1], [0.01, 0.3], [0, 0], [1e300, 1e308], [0.5, 0.1]],),
    "multinomial": ([3, 0, 900, 7, 10**12], RNG.dirichlet(np.ones(4), 5)),
    "multivariate_hypergeometric": (RNG.integers(20, 900, (5, 3)), [0, 9, 60, 1, 30]),
    "multivariate_normal": (RNG.normal(size=(5, 3)), ROOTS @ ROOTS.swapaxes(1, 2)),
    "in_simplex": (RNG.normal(size=(5, 3, 4)),),
    "categorical": (RNG.random((5, 6)),),
    "inclusion": ([[0.1, 0.2, 0.7], [0, 0, 0], [1, 1, 1], [0.9, 0.8, 0.7], [1e-300, 1, 0.5]],),
    "dirichlet_multinomial": (
        [3, 0, 900, 7, 10**12],
        [[2.0, 1, 4], [1, 1, 1], [0.01, 0.3, 0], [1e300, 1e308, 1], [0.5, 0.1, 7]],
    ),
    "canonical_normal": (VECTORS[:, :3], MATRICES),
    "multivariate_t": ([0.1, 2.0, 5.0, 1e9, np.inf], VECTORS[:, :3], MATRICES),
    "wishart": (DFS, MATRICES),
    "inverse_wishart": (DFS, MATRICES),
    "vonmises_fisher": (
        VECTORS / np.linalg.norm(VECTORS, axis=1, keepdims=True),
        [0.0, 0.5, 7.0, 1e6, 1e300],
    ),
}


def test_every_law_with_core_dimensions_has_a_stack():
    assert STACKS.keys() == {
        name for name in LAWS if any(own.dims and own.varies for own in LAWS[name].parameters)
    }


@pytest.mark.parametrize("name", STACKS)
@pytest.mark.parametrize("narrow", [False, True])
def test_vectors_and_matrices_broadcast_as_in_a_gufunc(name, narrow):
    dtype = "float32" if narrow and not LAWS[name].is_discrete else None

    def draw(*args):
        return getattr(va.default_rng(1), name)(*args, size=(300, 5), dtype=dtype)

    stacks = STACKS[name]
    together = draw(*stacks)
    for i in range(5):
        alone = [stack[i] for stack in stacks]
        assert_same(together[:, i], draw(*alone)[:, i])
        # The first parameter varies, and the rest are shared.
        if name != "multivariate_hypergeometric":
            assert_same(together[:, i], draw(stacks[0], *alone[1:])[:, i])
    assert getattr(va.default_rng(1), name)(*stacks).shape == together.shape[1:]
    lazy = getattr(va.dask.Generator(1), name)(*stacks, size=(300, 5), dtype=dtype, chunks=(200, 2))
    assert_same(lazy.compute(), together)


def test_an_error_in_a_stack_says_where(rng):
    covs = np.stack([np.eye(2), [[1, 2], [2, 1]]])
    with pytest.raises(ValueError, match=r"covariance\[1\] is not"):
        rng.multivariate_normal([0, 0], covs, check_valid="raise")
    with pytest.raises(ValueError, match=r"cov must have shape \(..., k, k\) with k = 3"):
        rng.multivariate_normal([0, 0, 0], covs)
    with pytest.raises(ValueError, match=r"sum\(colors\) = 3, got 4 at index \[1\]"):
        rng.multivariate_hypergeometric([[5, 5], [1, 2]], 4)


def test_no_module_imports_the_package_itself():
    for path in Path(va.__file__).parent.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            names = [alias.name for alias in node.names] if isinstance(node, ast.Import) else []
            if "variates" in names or getattr(node, "module", None) == "variates":
                assert path == Path(va.__file__), path
