"""Sampler constructors and stored samplers, given anything. States are in test_state.py."""

import numpy as np
import pytest
import variates as va
from hypothesis import given
from hypothesis import strategies as st
from scipy import special
from table import SAMPLERS, log_normal

INF = np.inf


NUMBERS = st.floats() | st.sampled_from([0.0, 1.0, -1.0, 5e-324, 1e300])
FUNCTIONS = st.builds(
    lambda shape, loc, scale, offset: lambda x: shape((x - loc) * scale) + offset,
    st.sampled_from(
        [
            log_normal,
            np.negative,
            np.abs,
            np.sin,
            np.log,
            np.floor,
            special.expit,
            lambda x: -np.exp(x),
            lambda x: np.exp(-x * x),
        ]
    ),
    NUMBERS,
    NUMBERS,
    st.just(0.0) | NUMBERS,
)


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
def test_any_function_is_refused_or_sampled_within_its_domain(build, function, domain):
    try:
        x = build(function, domain).sample(100, rng=1)
    except (ValueError, RuntimeError):
        return
    assert (np.isfinite(x) & (x >= domain[0]) & (x <= domain[1])).all()


@given(st.sampled_from([case for case in SAMPLERS if "ppf" not in case.id][:6]), st.data())
def test_a_corrupt_pickle_is_refused_or_works(case, data):
    def spoil(part):
        if isinstance(part, np.ndarray) and part.dtype == float:
            part = part.copy()
            part.flat[data.draw(st.integers(0, part.size - 1))] = data.draw(NUMBERS)
            return part[: data.draw(st.sampled_from([None, None, -1]))]
        if isinstance(part, tuple | list):
            at = data.draw(st.integers(0, len(part) - 1))
            return type(part)(spoil(item) if i == at else item for i, item in enumerate(part))
        return data.draw(NUMBERS)

    sampler = case.build()
    state = sampler.__getstate__()
    key = next(key for key in ("cdf", "hull", "_table") if key in state)
    try:
        sampler.__setstate__(state | {key: spoil(state[key])})
        assert not np.isnan(sampler.sample(100, rng=1)).any()
    except (ValueError, TypeError, RuntimeError):
        pass
