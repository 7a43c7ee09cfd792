"""Lazy draws equal in-memory ones."""

import os
from functools import partial

import dask.array as da
import distributed
import numpy as np
import pytest
import variates as va
from checks import ALL_ENGINES, assert_same, run_python, state_of
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from table import OTHERS, SAMPLERS, SCALARS, ids, log_normal

LAWS = [
    *{(case.law, str(case.keywords)): case for case in SCALARS if "polar" not in case.id}.values(),
    *OTHERS,
]


def assert_lazy_equals_eager(lazy_draw, eager_draw, engine=va.Xoshiro256x8):
    lazy_rng, eager_rng = va.Generator(engine(1)), va.Generator(engine(1))
    for rng in (lazy_rng, eager_rng):
        rng.normal(method="box_muller")
    lazy, expected = lazy_draw(lazy_rng), np.asarray(eager_draw(eager_rng))
    assert state_of(lazy_rng) == state_of(eager_rng)
    assert (lazy.shape, lazy.dtype) == (expected.shape, expected.dtype)
    assert_same(lazy.compute(scheduler="synchronous"), expected)


@pytest.mark.parametrize("case", LAWS, ids=ids)
def test_every_law(case):
    assert_lazy_equals_eager(
        lambda rng: case.draw(va.dask.Generator(rng), (7, 11), chunks=(3, 4)),
        lambda rng: case.draw(rng, (7, 11)),
    )


@pytest.mark.parametrize("case", SAMPLERS, ids=ids)
@pytest.mark.parametrize(("size", "chunks"), [((7, 11), (3, 4)), ((3, 100_001), (2, 90_000))])
def test_every_sampler(case, size, chunks):
    sampler = case.build()
    assert_lazy_equals_eager(
        lambda rng: va.dask.sample(sampler, size, chunks=chunks, rng=rng),
        lambda rng: sampler.sample(size, rng=rng),
    )


@given(
    st.lists(st.tuples(st.integers(0, 9), st.integers(2, 9)), max_size=3),
    st.sampled_from(
        [name for name in ALL_ENGINES if name not in ("Ran2", "Shuffled", "LogisticMap")]
    ),
    st.sampled_from(["ziggurat", "box_muller", "inversion"]),
)
def test_any_chunks_engine_and_method(axes, engine, method):
    size, chunks = tuple(length for length, _ in axes), tuple(chunk for _, chunk in axes)
    keywords = {"size": size, "method": method, "dtype": "float32"}
    assert_lazy_equals_eager(
        lambda rng: va.dask.Generator(rng).normal(chunks=chunks, **keywords),
        lambda rng: rng.normal(**keywords),
        ALL_ENGINES[engine],
    )


@pytest.mark.parametrize(
    "wrap", [np.asarray, partial(da.from_array, chunks=2)], ids=["numpy", "dask"]
)
@pytest.mark.parametrize("size", [None, (2, 5, 7)])
def test_array_parameters(wrap, size):
    column, row = np.arange(1, 6).reshape(5, 1), np.arange(10, 17)
    pvals = np.random.default_rng(1).dirichlet(np.ones(3), 7)
    for law, args in [
        ("gamma", (column, row)),
        ("integers", (column, row)),
        ("integers", (row,)),
        ("multinomial", (column, pvals)),
        ("categorical", (pvals,)),
    ]:
        assert_lazy_equals_eager(
            lambda rng, law=law, args=args: getattr(va.dask.Generator(rng), law)(
                *map(wrap, args), size=size, chunks=3
            ),
            lambda rng, law=law, args=args: getattr(rng, law)(*args, size=size),
        )


def test_default_chunks_are_runs_of_the_stream():
    assert va.dask.Generator(1).random((10**4, 10**6)).chunksize == (16, 10**6)
    assert va.dask.Generator(1).sphere(4, (3, 10**8)).chunksize == (1, 2**22, 4)


def test_the_last_chunk_of_a_vast_array_is_reached_by_a_jump():
    rng = va.default_rng(1)
    lazy = va.dask.Generator(rng).gamma(
        2.5, size=10**12, chunks=((1000, *[10**9] * 999, 10**9 - 2000, 1000),)
    )
    far = va.Generator(va.Xoshiro256x8(1).advance(2 * (10**12 - 1000)))
    assert_same(lazy[-1000:].compute(), far.gamma(2.5, size=1000))
    assert state_of(rng) == state_of(far)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda rng: va.dask.Generator(va.Ran2(1)), "cannot jump.*Xoshiro256x8"),
        (lambda rng: va.dask.Generator(np.random.default_rng(1)), "cannot jump"),
        (lambda rng: va.dask.Generator(rng).normal(size=9, method="polar"), "box_muller"),
        (lambda rng: va.dask.Generator(rng).choice(9, 3, replace=False), "with replacement"),
        (lambda rng: va.dask.Generator(rng).choice([], 3), "must not be empty"),
        (lambda rng: va.dask.Generator(rng).integers(0, 0, 3), "low must be below high"),
        (lambda rng: va.dask.Generator(rng).normal(0, [1, -1]), r"scale\[1\]"),
        (lambda rng: va.dask.Generator(rng).normal([1, 2], size=3), "cannot be broadcast"),
        (lambda rng: va.dask.sample(va.ARS(log_normal), 9, rng=rng), r"frozen\(\)"),
        (
            lambda rng: va.dask.sample(va.Mixture([stats.norm()], [1]), 9, rng=rng),
            "works in batches",
        ),
    ],
)
def test_what_cannot_jump_is_refused(call, message, rng):
    before = state_of(rng)
    with pytest.raises(ValueError, match=message):
        call(rng)
    assert state_of(rng) == before


def die_once(block, marker, block_id=None):
    if block_id == (20,) and not marker.exists():
        marker.touch()
        os._exit(1)
    return block


@pytest.mark.long
def test_a_cluster_that_loses_a_worker_midway(tmp_path):
    marker, sampler = tmp_path / "died", va.ARS(log_normal).frozen()
    rng = va.default_rng(1)
    lazy = va.dask.Generator(rng).gamma(2.5, size=10**6, chunks=25_000) + va.dask.sample(
        sampler, 10**6, chunks=25_000, rng=rng
    )
    settings = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
        "local_directory": str(tmp_path),
    }
    with (
        distributed.LocalCluster(processes=True, **settings) as cluster,
        distributed.Client(cluster),
    ):
        values = lazy.map_blocks(die_once, marker, meta=np.empty(0)).compute()
    assert marker.exists()
    rng = va.default_rng(1)
    assert_same(values, rng.gamma(2.5, size=10**6) + sampler.sample(10**6, rng=rng))


@pytest.mark.parametrize(
    "call",
    [
        lambda rng: rng.integers([1, 2**63 + 5], 2**64, dtype="u8"),
        lambda rng: rng.integers([[-(2**63)], [0]], [1, 2**63], size=(3, 2, 2)),
        lambda rng: rng.integers(np.uint64([2**63, 5]), 2**64 - 1, dtype="u8", endpoint=True),
        lambda rng: rng.integers(200, [201, 256], dtype="u1"),
        lambda rng: rng.integers(0, 0, size=(2, 0)),
        lambda rng: rng.poisson(1e-6, size=400, dtype=bool),
        lambda rng: rng.binomial([2**62 + 1, 3.0], 0.5),
        lambda rng: rng.categorical(logits=[[0, 1], [5, -np.inf]]),
        lambda rng: rng.standard_exponential(9, "f4", "inv"),
        lambda rng: rng.gamma(np.broadcast_to([1.0, 2], (3, 2))),
        lambda rng: rng.choice([[1, 2], [3, 4]]),
    ],
)
@pytest.mark.parametrize("engine", [va.Xoshiro256x8, va.MRG32k3a])
def test_any_dtype_and_bound(call, engine):
    assert_lazy_equals_eager(lambda rng: call(va.dask.Generator(rng)), call, engine)


def test_lazy_vectors_and_matrices():
    mean, cov = np.arange(12.0).reshape(4, 3), np.eye(3) + 1
    assert_lazy_equals_eager(
        lambda rng: va.dask.Generator(rng).multivariate_normal(
            da.from_array(mean, 2), da.from_array(cov, 2), chunks=3
        ),
        lambda rng: rng.multivariate_normal(mean, cov),
    )


def test_a_lazy_draw_is_named_by_its_content():
    def names(seed=1, loc=(0, 1), size=(9, 2), chunks=3, **more):
        return va.dask.Generator(seed).normal(np.array(loc), size=size, chunks=chunks, **more).name

    def sampled(weights):
        return va.dask.sample(va.Cutpoint(weights), 9, rng=1).name

    assert (names(), sampled([1, 2])) == (names(), sampled([1, 2]))
    others = [names(2), names(loc=(0, 2)), names(size=(8, 2)), names(chunks=4), names(scale=2)]
    others += [names(dtype="f4"), names(method="inversion"), sampled([1, 2]), sampled([1, 3])]
    assert len({names(), *others}) == 1 + len(others)


def test_a_lazy_draw_copies_its_parameters():
    loc, scale, alpha = np.zeros(4), np.array(1.0), [1.0, 2.0]
    lazy, eager = va.dask.Generator(1), va.default_rng(1)
    draws = [
        (rng.normal(loc, scale), rng.dirichlet(alpha, 2), rng.choice(loc, 3))
        for rng in (lazy, eager)
    ]
    loc += 5
    scale += 5
    alpha[0] = 9
    for later, expected in zip(*draws, strict=True):
        assert_same(later.compute(), expected)


@pytest.mark.long
def test_with_query_planning():
    run_python(
        "-c",
        """
import dask
dask.config.set({"array.query-planning": True})
import dask.array as da, numpy as np, variates as va
lazy, rng = va.dask.Generator(1), va.default_rng(1)
calls = {"normal": [np.arange(7)], "multinomial": [5, np.full((7, 2), 0.5)], "sphere": [3]}
for law, args in calls.items():
    values = getattr(lazy, law)(*args, size=(2, 7), chunks=3).compute()
    assert np.array_equal(values, getattr(rng, law)(*args, size=(2, 7))), law
assert np.array_equal(lazy.gamma(da.ones(5, chunks=2)).compute(), rng.gamma(np.ones(5)))
assert lazy.random().compute() == rng.random()
""",
    )


def test_dask_s_own_generator_takes_ours():
    values = da.random.default_rng(va.default_rng(1)).normal(size=8, chunks=4).compute()
    assert_same(values, np.ravel([child.normal(size=4) for child in va.default_rng(1).spawn(2)]))
