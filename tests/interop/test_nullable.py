"""pandas' nullable and Arrow-backed numbers give what the equal NumPy array gives."""

import importlib.util

import numpy as np
import pandas as pd
import pytest
import variates as va
import variates.dask
import variates.plot
from checks import assert_same
from matplotlib import pyplot
from scipy import stats

P = np.array([0.125, 0.375, 0.5])
ROWS = np.array([P, P[::-1]])
COV = np.array([[2, 0.5], [0.5, 1]])
COUNTS = np.array([[3, 4, 5], [6, 2, 2]])
BACKENDS = ["numpy_nullable", *["pyarrow"] * bool(importlib.util.find_spec("pyarrow"))]


def nullable(array, backend, *, missing=False):
    name = array.dtype.name
    dtype = f"{name}[pyarrow]" if backend == "pyarrow" else name.capitalize()
    values = (pd.Series if array.ndim == 1 else pd.DataFrame)(array).astype(dtype)
    if missing:
        values.iloc[(-1,) * array.ndim] = pd.NA
    return values


def lazy(rng):
    return va.dask.Generator(rng)


def updated(indices, weights):
    sampler = va.DynamicWeights(np.ones(7))
    sampler.update(indices, weights)
    return sampler.weights


def filtered(wrap, rng):
    return va.montecarlo.particle_filter(
        lambda n, rng: wrap(rng.normal(size=(n, 2))),
        lambda t, x, rng: wrap(rng.normal(x)),
        lambda t, x: -(x[:, 0] ** 2),
        *(2, 20),
        rng=rng,
    ).means


def scaled(x, s):
    return -x * x * np.exp(s)


def drawn(wrap):
    return lambda size, rng: wrap(rng.normal(size=(size, 2)))


NUMBERS = {
    "choice": lambda w, rng: rng.choice(3, 9, p=w(P)),
    "resample": lambda w, rng: rng.resample(w(P)),
    "categorical": lambda w, rng: rng.categorical(w(ROWS)),
    "logits": lambda w, rng: rng.categorical(logits=w(COUNTS)),
    "subset": lambda w, rng: rng.subset(3, 2, weights=w(ROWS)),
    "inclusion": lambda w, rng: rng.inclusion(w(ROWS)),
    "multinomial": lambda w, rng: rng.multinomial(9, w(P)),
    "dirichlet": lambda w, rng: rng.dirichlet(w(ROWS)),
    "dirichlet_multinomial": lambda w, rng: rng.dirichlet_multinomial(5, w(ROWS)),
    "colors": lambda w, rng: rng.multivariate_hypergeometric(w(COUNTS), 4),
    "nsample": lambda w, rng: rng.multivariate_hypergeometric([9, 9], w(COUNTS)),
    "integers": lambda w, rng: rng.integers(w(COUNTS)),
    "multivariate_normal": lambda w, rng: rng.multivariate_normal(w(COV[0]), w(COV)),
    "wishart": lambda w, rng: rng.wishart(4, w(COV)),
    "in_simplex": lambda w, rng: rng.in_simplex(w(ROWS.T)),
    "Streams": lambda w, rng: va.Key(1).streams([4, 5]).categorical(w(ROWS)),
    "Cutpoint": lambda w, rng: va.Cutpoint(w(P)).ppf(w(ROWS)),
    "Empirical": lambda w, rng: va.Empirical(w(ROWS)).sample(5, rng=rng, dtype="float32"),
    "Empirical of integers": lambda w, rng: va.Empirical(w(COUNTS[1])).sample(5, rng=rng),
    "interpolated": lambda w, rng: va.Empirical(w(P), interpolate=True).sample(5, rng=rng),
    "Tabulated": lambda w, rng: va.Tabulated(w(P), w(P)).cdf(w(ROWS)),
    "update": lambda w, rng: updated(w(COUNTS), w(ROWS)),
    "Mixture": lambda w, rng: va.Mixture([drawn(w)] * 3, P).sample(50, rng=rng),
    "ars": lambda w, rng: va.ars(scaled, args=(w(ROWS),), rng=rng, vectorized=True),
    "slice_step": lambda w, rng: va.slice_step(
        scaled, ROWS, args=(w(COUNTS),), rng=rng, vectorized=True
    ),
    "expectation": lambda w, rng: float(
        va.montecarlo.expectation(lambda x: np.exp(x[:, 0]), drawn(w), 50, rng=rng, vectorized=True)
    ),
    "integrate": lambda w, rng: float(
        va.montecarlo.integrate(lambda x: x[:, 0], 0, w(P), 50, rng=rng)
    ),
    "particle_filter": filtered,
    "fit": lambda w, rng: str(va.diagnostics.fit(w(rng.random((99, 2))), stats.uniform())),
    "lazy rows": lambda w, rng: lazy(rng).multinomial(9, w(ROWS), chunks=1).compute(),
    "lazy counts": lambda w, rng: lazy(rng).binomial(w(COUNTS), 0.5, chunks=1).compute(),
    "lazy choice": lambda w, rng: lazy(rng).choice(3, 5, p=w(P)).compute(),
}
# These take any objects, and so a missing one too.
ITEMS = {
    "population": lambda w, rng: rng.choice(w(ROWS), 4, dtype="float32"),
    "permutation": lambda w, rng: rng.permutation(w(COUNTS)),
    "permuted": lambda w, rng: rng.permuted(w(ROWS), axis=1),
    "values": lambda w, rng: va.Cutpoint([1, 2], values=w(ROWS)).sample(4, rng=rng),
    "R": lambda w, rng: va.classic.R(1).sample(w(COUNTS)),
    "logpdf": lambda w, rng: va.ARS(lambda x: w(-x * x), vectorized=True).sample(9, rng=rng),
}


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize("name", NUMBERS | ITEMS)
def test_they_give_the_values_of_the_equal_array(name, backend):
    call = (NUMBERS | ITEMS)[name]
    got = np.asarray(call(lambda array: nullable(array, backend), va.default_rng(1)))
    expected = np.asarray(call(np.asarray, va.default_rng(1)))
    assert got.dtype == expected.dtype
    assert got.tolist() == expected.tolist()


def refused_as_missing(name):
    if name == "integers":
        return pytest.raises(TypeError, match=r"\] must be an integer, got <NA>")
    return pytest.raises(ValueError, match=r"\] is missing \(pd.NA\)")


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize("name", NUMBERS)
def test_a_missing_number_is_named(name, backend, rng):
    before = rng.bit_generator.state
    with refused_as_missing(name):
        NUMBERS[name](lambda array: nullable(array, backend, missing=True), rng)
    if name != "fit":
        np.testing.assert_equal(rng.bit_generator.state, before)


@pytest.mark.parametrize("name", ["normal", "poisson", "integers"])
@pytest.mark.parametrize("dtype", [object, "Int64"])
def test_a_parameter_with_a_missing_value_says_so(name, dtype, rng):
    with pytest.raises(TypeError, match=r"is missing \(pd.NA\)"):
        getattr(rng, name)(pd.DataFrame([[1, pd.NA], [1, 2]], dtype=dtype))


@pytest.mark.parametrize(
    "name",
    ["categorical", "colors", "integers", "multivariate_normal", "update", "particle_filter"],
)
def test_the_objects_of_a_frame_are_read_as_numbers(name):
    def objects(missing):
        return lambda array: nullable(array, BACKENDS[0], missing=missing).to_numpy(object)

    call = NUMBERS[name]
    assert_same(call(objects(False), va.default_rng(1)), call(np.asarray, va.default_rng(1)))
    with refused_as_missing(name):
        call(objects(True), va.default_rng(1))


@pytest.mark.parametrize("backend", [*BACKENDS, "numpy"])
@pytest.mark.parametrize(
    "call",
    [
        lambda p, rng: rng.choice(3, 9, p=p(1)),
        lambda p, rng: rng.multinomial(9, p(1)),
        lambda p, rng: rng.multinomial(9, p(2)),
        lambda p, rng: rng.inclusion(p(2)),
        lambda p, rng: lazy(rng).multinomial(9, p(2)).compute(),
    ],
)
def test_float32_probabilities_are_allowed_their_rounding(call, backend):
    def plain(rank):
        return np.array([[1 / 3, 2 / 3, 0]] * 2, np.float32)[0 if rank == 1 else ...]

    def wrapped(rank):
        if backend == "numpy":
            return (pd.Series if rank == 1 else pd.DataFrame)(plain(rank))
        return nullable(plain(rank), backend)

    assert_same(call(wrapped, va.default_rng(1)), call(plain, va.default_rng(1)))


def test_large_integers_beside_floats_stay_exact(rng):
    frame = pd.DataFrame({"id": pd.array([2**53 + 1]), "x": pd.array([0.5])})
    assert rng.choice(frame).tolist() == [2**53 + 1, 0.5]


def test_a_missing_density_counts_as_nan(rng):
    with pytest.raises(ValueError, match="returned nan"):
        va.montecarlo.integrate(lambda x: pd.NA if x > 0.5 else x, 0, 1, 50, rng=rng)


def test_a_histogram_leaves_out_what_is_missing():
    sample = pd.Series([0.5, 0.25, None, 0.75], dtype="Float64")
    first, second = (
        va.plot.histogram(own).patches[0].get_data().values
        for own in (sample, [0.5, 0.25, np.nan, 0.75])
    )
    pyplot.close("all")
    assert_same(first, second)
