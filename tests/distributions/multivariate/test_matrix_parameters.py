"""`canonical_normal` and `multivariate_t`; and stacked, awkward or bad matrices as parameters."""

import numpy as np
import pytest
import variates as va
from checks import assert_fits, assert_rate, assert_same, assert_standard_normals, state_of
from matrices import every_dim, gram
from numpy.linalg import LinAlgError
from scipy import linalg, stats

N = 30_000
WITH_A_MATRIX = {
    "multivariate_normal": lambda rng, m, size=None: rng.multivariate_normal(
        np.ones(m.shape[-1]), m, size, "ignore"
    ),
    "canonical_normal": lambda rng, m, size=None: rng.canonical_normal(
        np.ones(m.shape[-1]), m, size
    ),
    "multivariate_t": lambda rng, m, size=None: rng.multivariate_t(
        3, np.ones(m.shape[-1]), m, size
    ),
    "wishart": lambda rng, m, size=None: rng.wishart(m.shape[-1] + 0.5, m, size),
    "inverse_wishart": lambda rng, m, size=None: rng.inverse_wishart(m.shape[-1] + 0.5, m, size),
}
NEW = list(WITH_A_MATRIX)[1:]
DEFINITE = ["canonical_normal", "wishart", "inverse_wishart"]


@every_dim
def test_canonical_normal(dim, size, rng):
    shift, precision = rng.normal(size=dim), gram(rng, dim)
    centred = rng.canonical_normal(shift, precision, size) - np.linalg.solve(precision, shift)
    assert_standard_normals(centred @ linalg.sqrtm(precision))


@pytest.mark.parametrize("stack", [(), (3,)])
@pytest.mark.parametrize("dim", [2, 20])
def test_canonical_normal_with_a_huge_shift_beside_a_huge_precision(dim, stack, rng):
    correlation, deviations = (np.eye(dim) + 1) / 2, np.ones(dim)
    shift = np.zeros(dim)
    shift[0], deviations[-1] = 1e230, 1e130
    precision = correlation * np.outer(deviations, deviations)
    x = rng.canonical_normal(shift, np.broadcast_to(precision, (*stack, dim, dim)), 3)
    # The noise is far below the mean's last digit.
    mean = np.linalg.solve(correlation, shift / deviations) / deviations
    np.testing.assert_allclose(x, [mean] * 3, rtol=1e-13)


@pytest.mark.parametrize(("dim", "df"), [(1, 0.2), (3, 1.0), (4, 7.5), (20, 3.0)])
def test_multivariate_t(dim, df, rng):
    mean, shape, a = rng.normal(size=dim), gram(rng, dim), rng.normal(size=dim)
    centred = rng.multivariate_t(df, mean, shape, N) - mean
    assert_fits(centred @ a / np.sqrt(a @ shape @ a), stats.t(df))
    assert_fits((centred @ np.linalg.inv(shape) * centred).sum(axis=1) / dim, stats.f(dim, df))


def test_multivariate_t_at_its_limits(rng):
    assert_standard_normals(rng.multivariate_t(np.inf, [0, 0], np.eye(2), N))
    for df in (5e-324, 1e-3, 3):
        x = rng.multivariate_t(df, [0, 0, 7], [[1, 1, 0], [1, 1, 0], [0, 0, 0]], 1000)
        assert (x[:, 0] == x[:, 1]).all()
        assert (x[:, 2] == 7).all()
    # The tail falls as x^-df, even where the chi-square alone is beyond a double.
    beyond = stats.t.sf(1e100, 0.002) * 2 * 10 ** (-350 * 0.002)
    assert_rate(np.abs(rng.multivariate_t(0.002, [0], [[1e-300]], N)) > 1e300, beyond)


@pytest.mark.parametrize("dim", [4, 20])
def test_scales_of_variables_change_nothing_else(dim, rng):
    matrix, units = gram(rng, dim), np.ldexp(1.0, rng.integers(-480, 480, dim))
    both = np.outer(units, units)
    for law in ("wishart", "inverse_wishart"):
        plain, scaled = (
            getattr(va.default_rng(1), law)(dim + 2, m, 50) for m in (matrix, matrix * both)
        )
        assert_same(scaled, plain * both)
    plain = va.default_rng(1).canonical_normal(np.ones(dim), matrix, 50)
    assert_same(va.default_rng(1).canonical_normal(units, matrix * both, 50), plain / units)


def test_an_ill_conditioned_matrix(rng):
    # Its condition number is 4e11, and its factor is exact in integers.
    matrix, root = linalg.pascal(12).astype(float), linalg.pascal(12, "lower").astype(float)
    assert_standard_normals(rng.canonical_normal(np.zeros(12), matrix, N // 4) @ root)
    thinnest = linalg.invpascal(12, "lower")[-1].astype(float)
    assert_fits(rng.wishart(12, matrix, N // 4) @ thinnest @ thinnest, stats.chi2(12))


def awkward_covariances(rng, dim):
    """Ties between pivots, every rank, repeated and constant variables, and extreme scales."""
    full, index = gram(rng, dim), np.arange(dim)
    units = 10.0 ** rng.uniform(-90, 90, dim)
    return [
        *gram(rng, dim, size=(17,)),
        *(gram(rng, dim, rank) for rank in range(min(dim, 17))),
        np.eye(dim),
        np.eye(dim) + (index % 3 == index[:, None] % 3),
        full[index // 2][:, index // 2],
        full * np.outer(index % 3, index % 3),
        full * np.outer(units, units),
        full * 1e-250,
        full * 1e290,
        np.linalg.inv(full),
        full * (1 + 1e-10 * rng.normal(size=full.shape)),
        gram(rng, dim, 1) + 1e-13 * np.eye(dim),
    ]


def assert_each_as_alone(law, matrices):
    draw, count = WITH_A_MATRIX[law], len(matrices)
    together = draw(va.default_rng(1), np.array(matrices))
    for i, matrix in enumerate(matrices):
        assert_same(together[i], draw(va.default_rng(1), matrix, count)[i])


@pytest.mark.parametrize("dim", [1, 2, 3, 4, 8, 9, 13, 16, 17])
def test_a_stack_gives_the_bits_of_each_matrix_alone(dim, rng):
    valid = awkward_covariances(rng, dim)
    invalid = [
        rng.normal(size=(dim, dim)),
        -np.eye(dim),
        1 - np.eye(dim),
        *(gram(rng, dim, 2) - gap * np.eye(dim) for gap in 10.0 ** np.arange(-10, 1)),
    ]
    assert_each_as_alone("multivariate_normal", valid + invalid)
    assert_each_as_alone("multivariate_t", valid)
    for law in DEFINITE:
        assert_each_as_alone(law, valid[:17] + valid[-6:-1])


@pytest.mark.parametrize("tol", [0, 1e-14, 1e-10, 1e-8, 1e-3])
def test_a_stack_gets_the_verdict_of_each_covariance_alone(tol, rng):
    def is_valid(cov):
        try:
            rng.multivariate_normal(np.zeros(4), cov, None, "raise", tol)
        except ValueError:
            return False
        return True

    gaps = 10.0 ** np.arange(-16, 0, 0.5)
    for cov in [
        *awkward_covariances(rng, 4),
        *(gram(rng, 4, 2) - gap * np.eye(4) for gap in gaps),
        *(gram(rng, 4) + gap * np.tri(4) for gap in gaps),
    ]:
        assert is_valid([np.eye(4), cov]) == is_valid(cov)


def test_a_stack_of_covariances_warns_once_and_is_still_checked(rng):
    covs = np.tile(np.eye(2), (40, 1, 1))
    covs[[20, 30]] = [[1, 2], [2, 1]]
    with pytest.warns(RuntimeWarning, match=r"covariance\[20\]") as caught:
        rng.multivariate_normal([0, 0], covs)
    assert len(caught) == 1
    for bad in (np.nan, np.inf):
        covs[39, 0, 1] = covs[39, 1, 0] = bad
        for check_valid in ("warn", "ignore"):
            with pytest.raises(LinAlgError, match=r"cov\[39\]\[0, 1\] must be finite"):
                rng.multivariate_normal([0, 0], covs, None, check_valid)


@pytest.mark.parametrize("law", NEW)
@pytest.mark.parametrize("dim", [3, 17])
def test_a_bad_matrix_is_named(law, dim, rng):
    indefinite = np.eye(dim) - 2 / dim
    bad = [indefinite, 1e-30 * indefinite, -np.eye(dim), np.eye(dim) + 1e-3 * np.tri(dim)]
    if law in DEFINITE:
        bad += [np.zeros((dim, dim)), *gram(rng, dim, dim - 1, (30,))]
    stack, before = np.tile(np.eye(dim), (3, 7, 1, 1)), state_of(rng)
    for matrix in bad:
        stack[2, 4] = matrix
        with pytest.raises(LinAlgError, match=r"^\w+\[2, 4\] is not"):
            WITH_A_MATRIX[law](rng, stack)
        with pytest.raises(LinAlgError, match=r"^\w+ is not"):
            WITH_A_MATRIX[law](rng, matrix)
    stack[2, 4, 0, 1] = np.nan
    with pytest.raises(ValueError, match=r"\[2, 4, 0, 1\] must be finite"):
        WITH_A_MATRIX[law](rng, stack)
    assert state_of(rng) == before


@pytest.mark.parametrize("dim", [2, 3, 5, 10, 30])
def test_rounding_does_not_hide_that_a_matrix_is_singular(dim, rng):
    for matrix in gram(rng, dim, dim - 1, (600,)):
        with pytest.raises(LinAlgError):
            rng.canonical_normal(np.zeros(dim), matrix)


@pytest.mark.parametrize("law", NEW)
def test_empty_matrices_and_stacks(law, rng):
    assert len(WITH_A_MATRIX[law](rng, np.empty((0, 3, 3)))) == 0
    with pytest.raises(ValueError, match="must not be empty"):
        WITH_A_MATRIX[law](rng, np.empty((0, 0)))
    with pytest.raises(ValueError, match="must have shape"):
        WITH_A_MATRIX[law](rng, np.ones((2, 3)))


@pytest.mark.parametrize(
    ("law", "args", "message"),
    [
        ("wishart", ([3, 2], np.eye(3)), r"df must be above 2, .* got 2.0 at index \[1\]"),
        ("inverse_wishart", (np.inf, np.eye(3)), "df must be positive and finite"),
        ("multivariate_t", (np.nan, [0], [[1]]), "df must be positive"),
        ("multivariate_t", (1, [np.inf], [[1]]), r"mean\[0\] must be finite"),
        ("canonical_normal", ([[1], [1e200]], [[1e-200]]), r"could overflow at index \[1\]"),
        ("lkj", (3, 0), "eta must be in"),
        ("lkj", (0,), "dim must be"),
        ("orthogonal", (2**40,), "dim must be"),
        ("vonmises_fisher", ([1], 1), "at least 2 coordinates"),
        ("vonmises_fisher", ([[1, 0], [3, 4]], 1), r"length 1, got 5.0 at index \[1\]"),
        ("vonmises_fisher", ([1, 0], -1), "kappa must be in"),
        ("vonmises_fisher", ([1, 0], np.nan), "kappa must be in"),
    ],
)
def test_refusals(law, args, message, rng):
    with pytest.raises(ValueError, match=message):
        getattr(rng, law)(*args)


def test_a_singular_shape_may_be_rounded_to_float32(rng):
    roots = rng.normal(size=(30, 16, 4))
    shapes = (roots @ roots.swapaxes(1, 2)).astype("f4")
    t = va.default_rng(1).multivariate_t(5, np.zeros(16), shapes)
    # Each value lies in the span of its roots.
    left = t[..., None] - roots @ np.linalg.pinv(roots) @ t[..., None]
    assert np.abs(left).max() < 0.01 * np.abs(t).max()
