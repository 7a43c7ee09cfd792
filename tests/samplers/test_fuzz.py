"""Sampler constructors and stored samplers, given anything. States are in test_state.py."""

import contextlib

import numpy as np
import pytest
import variates as va
from hypothesis import given
from hypothesis import strategies as st
from junk import FUNCTIONS, NUMBERS
from table import SAMPLERS
from table.samplers import FITS

INF = np.inf


@pytest.mark.parametrize(
    "build",
    [
        lambda f, domain: va.ARS(f, domain=domain),
        lambda f, domain: va.ARS(f, f, domain=domain, max_nodes=3),
        lambda f, domain: va.ARS(f, domain=domain, discrete=True),
        lambda f, domain: va.RatioOfUniforms(f, domain=domain),
        lambda f, domain: va.Inversion(pdf=f, domain=domain, u_error=1e-5),
        lambda f, domain: va.Inversion(cdf=f, domain=domain, u_error=1e-5),
    ],
    ids=["ARS", "ARS with a slope", "discrete ARS", "RatioOfUniforms", "pdf", "cdf"],
)
@given(FUNCTIONS, st.just((-INF, INF)) | st.tuples(NUMBERS, NUMBERS).map(sorted))
@pytest.mark.long(keep_one_in=5)
def test_any_function_is_refused_or_sampled_within_its_domain(build, function, domain):
    try:
        x = build(function, domain).sample(100, rng=1)
    except (ValueError, RuntimeError):
        return
    assert (np.isfinite(x) & (x >= domain[0]) & (x <= domain[1])).all()


@pytest.mark.parametrize("form", ["weights", "log_weights"])
@given(st.lists(NUMBERS, max_size=20), st.lists(st.tuples(st.integers(-1, 20), NUMBERS)))
def test_any_weights_and_updates_are_refused_or_sampled(form, numbers, updates):
    try:
        sampler = va.DynamicWeights(**{form: numbers})
    except ValueError:
        sampler = va.DynamicWeights(**{form: np.ones(20)})
    for index, number in updates:
        with contextlib.suppress(ValueError, IndexError):
            sampler.update(index, **{form: number})
    assert np.isfinite(sampler.log_weights[sampler.sample(100, rng=1)]).all()


@given(st.lists(st.tuples(NUMBERS, NUMBERS.map(abs) | NUMBERS), max_size=4), st.booleans())
def test_any_table_is_refused_or_sampled_within_its_points(points, is_steps):
    x, density = np.reshape(sorted(points), (-1, 2)).T
    try:
        values = va.Tabulated(x, density[int(is_steps) :]).sample(100, rng=1)
    except ValueError:
        return
    assert ((values >= x[0]) & (values <= x[-1])).all()


@pytest.mark.parametrize(
    "builds",
    [
        [case.build for case in SAMPLERS if "ppf" not in case.id][:6],
        [build for _, build, _ in FITS],
    ],
    ids=["tables and hulls", "weights and points"],
)
@given(st.data())
def test_a_corrupt_pickle_is_refused_or_works(builds, data):
    def spoil(part):
        if isinstance(part, np.ndarray) and part.dtype == float:
            part = part.copy()
            part.flat[data.draw(st.integers(0, part.size - 1))] = data.draw(NUMBERS)
            return part[: data.draw(st.sampled_from([None, None, -1]))]
        if isinstance(part, tuple | list):
            at = data.draw(st.integers(0, len(part) - 1))
            return type(part)(spoil(item) if i == at else item for i, item in enumerate(part))
        return data.draw(NUMBERS)

    sampler = data.draw(st.sampled_from(builds))()
    state = sampler.__getstate__()
    keys = {"cdf", "hull", "_table", "weights", "log_weights", "x", "density"}
    key = data.draw(st.sampled_from(sorted(keys & state.keys())))
    try:
        sampler.__setstate__(state | {key: spoil(state[key])})
        assert not np.isnan(sampler.sample(100, rng=1)).any()
    except (ValueError, TypeError, RuntimeError):
        pass
