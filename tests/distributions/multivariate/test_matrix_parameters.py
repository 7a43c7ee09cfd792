"""The laws of matrices and directions: margins, quadratic forms, extremes, stacks and errors."""

import numpy as np
import pytest
import variates as va
from checks import (
    ALPHA,
    assert_fits,
    assert_independent_uniforms,
    assert_mean,
    assert_rate,
    assert_same,
    state_of,
)
from numpy.linalg import LinAlgError
from scipy import integrate, linalg, stats

N = 30_000
# Up to 16 a lane is a matrix; 45 has every width of span that a larger one is cut into.
DIMS_AND_SIZES = [(1, N), (2, N), (4, N), (16, 1500), (45, 300)]
every_dim = pytest.mark.parametrize(("dim", "size"), DIMS_AND_SIZES)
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


def gram(rng, dim, rank=None, size=()):
    roots = rng.normal(size=(*size, dim, dim + 2 if rank is None else rank))
    return roots @ roots.swapaxes(-1, -2)


def assert_standard_normals(z):
    assert_fits(z.ravel(), stats.norm())
    assert_fits((z * z).sum(axis=1), stats.chi2(z.shape[1]))


def assert_standard_wishart(w, df):
    """Bartlett's decomposition, in the order of variables in which none of the laws makes it."""
    dim = w.shape[-1]
    shuffled = np.roll(np.arange(dim), dim // 2)
    triangle = np.linalg.cholesky(w[:, shuffled][:, :, shuffled])
    squares = stats.chi2.cdf(triangle.diagonal(0, 1, 2) ** 2, df - np.arange(dim))
    assert_fits(squares.ravel(), stats.uniform())
    assert_fits(np.trace(w, 0, 1, 2), stats.chi2(df * dim))
    if dim > 1:
        assert_standard_normals(triangle[:, *np.tril_indices(dim, -1)])
        assert_independent_uniforms(*squares.T[[0, -1]], stats.norm.cdf(triangle[:, -1, 0]))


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


@every_dim
@pytest.mark.parametrize("law", ["wishart", "inverse_wishart"])
def test_wishart_and_its_inverse(law, dim, size, rng):
    df, scale = dim + 0.7, gram(rng, dim)
    x = getattr(rng, law)(df, scale, size)
    assert_same(x, x.swapaxes(1, 2))
    root = np.linalg.inv(linalg.sqrtm(scale))
    standard = root @ x @ root
    assert_standard_wishart(standard if law == "wishart" else np.linalg.inv(standard), df)


def test_a_slightly_wrong_wishart_is_caught(rng):
    for df, scale in [(4.1, np.eye(3)), (4, np.eye(3) + 0.05 * (1 - np.eye(3)))]:
        with pytest.raises(AssertionError):
            assert_standard_wishart(rng.wishart(df, scale, N), 4)


@pytest.mark.parametrize("excess", [0.1, 1.0, 1e12])
def test_quadratic_forms_at_any_df(excess, rng):
    scale, a = gram(rng, 3), rng.normal(size=3)
    df, form = 2 + excess, a @ scale @ a
    assert_fits(rng.wishart(df, scale, N) @ a @ a / form, stats.chi2(df))
    x = rng.inverse_wishart(df, scale, N)
    assert_fits(scale[2, 2] / x[:, 2, 2], stats.chi2(excess))


def test_a_chi_square_beyond_the_range_of_a_double(rng):
    x = rng.inverse_wishart(2.002, 1e-200 * np.eye(3), N)
    assert not np.isnan(x).any()
    # Near 0 the cdf of a chi-square goes as x^(df / 2).
    assert_rate(x[:, 1, 1] > 1e300, stats.chi2.cdf(1e-100, 0.002) * 10 ** (-400 * 0.001))
    below = stats.chi2.cdf(1e-100, 0.002) * 10 ** (-400 * 0.001)
    assert_rate(rng.wishart(0.002, [[1e300]], N) < 1e-200, below)
    for df in (np.nextafter(2, 3), np.finfo(float).max):
        for scale in (1e-308, 1e308):
            for law in (rng.wishart, rng.inverse_wishart):
                assert not np.isnan(law(df, scale * (np.eye(3) + 0.5), 100)).any()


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


@pytest.mark.parametrize(
    ("dim", "eta", "size"), [(2, 0.6, N), (3, 1, N), (5, 0.5, N), (4, 1e6, N), (20, 2, 1000)]
)
def test_lkj(dim, eta, size, rng):
    r, a = rng.lkj(dim, eta, size), eta - 1 + dim / 2
    assert_same(r, r.swapaxes(1, 2))
    assert (r.diagonal(0, 1, 2) == 1).all()
    for i, j in {(0, 1), (0, dim - 1), (dim - 2, dim - 1)}:
        assert_fits(r[:, i, j], stats.beta(a, a, -1, 2))
    if eta >= 1:
        # With independent variances it is a Wishart matrix.
        df = 2 * eta + dim - 1
        deviations = np.sqrt(rng.chisquare(df, (size, dim, 1)))
        assert_standard_wishart(deviations * r * deviations.swapaxes(1, 2), df)


def test_lkj_at_its_limits(rng):
    assert (rng.lkj(1, [5e-324, 1, 1e300]) == 1).all()
    r = rng.lkj(2, 5e-324, N)[:, 0, 1]
    assert (np.abs(np.abs(r) - 1 + 2e-16) <= 3e-16).all()
    assert_rate(r > 0, 0.5)
    assert_fits(rng.lkj(3, 1e300, N)[:, 1, 2] * np.sqrt(2e300), stats.norm())
    etas = [0.01, 1, 50]
    mixed = va.default_rng(1).lkj(3, etas, (100, 3))
    for i, eta in enumerate(etas):
        assert_same(mixed[:, i], va.default_rng(1).lkj(3, eta, (100, 3))[:, i])


@every_dim
def test_orthogonal(dim, size, rng):
    q = rng.orthogonal(dim, size)
    assert np.abs(q @ q.swapaxes(1, 2) - np.eye(dim)).max() < 1e-14
    assert_rate(np.linalg.det(q) > 0, 0.5)
    # Times the triangle of a QR factorisation of normals, it is normals again.
    r = np.linalg.qr(rng.normal(size=q.shape), "r")
    assert_standard_normals((q @ r).reshape(size, -1))
    if dim > 1:
        a = (dim - 1) / 2
        assert_fits(q[:, -1, -1], stats.beta(a, a, -1, 2))
        assert_mean(np.trace(q, 0, 1, 2) ** 2, 1)


def assert_angles_fit(angles, dim, kappa):
    grid = np.linspace(0, min(np.pi, np.sqrt((3 * dim + 60) / max(kappa, 1)) * 2), 20_001)
    density = np.exp(-2 * kappa * np.sin(grid / 2) ** 2) * np.sin(grid) ** (dim - 2)
    cdf = integrate.cumulative_trapezoid(density, grid, initial=0)
    assert_fits(np.interp(angles, grid, cdf / cdf[-1]), stats.uniform())


@pytest.mark.parametrize("dim", [2, 3, 4, 20])
@pytest.mark.parametrize("kappa", [0, 0.7, 12, 1e5])
def test_vonmises_fisher(dim, kappa, rng):
    frame = stats.ortho_group.rvs(dim, random_state=rng)
    x = rng.vonmises_fisher(frame[0] * (1 + 5e-6), kappa, N) @ frame.T
    assert np.abs(np.linalg.norm(x, axis=1) - 1).max() < 1e-14
    sines = np.linalg.norm(x[:, 1:], axis=1)
    assert_angles_fit(np.arctan2(sines, x[:, 0]), dim, kappa)
    if dim == 2:
        assert_rate(x[:, 1] > 0, 0.5)
    else:
        assert_fits(x[:, 1] / sines, stats.beta(dim / 2 - 1, dim / 2 - 1, -1, 2))


def test_a_slightly_wrong_concentration_is_caught(rng):
    with pytest.raises(AssertionError):
        assert_angles_fit(np.arccos(rng.vonmises_fisher([1, 0, 0, 0], 12.6, N)[:, 0]), 4, 12)


@pytest.mark.parametrize("dim", [2, 3, 5])
def test_vonmises_fisher_at_its_limits(dim, rng):
    for axis, sign, kappa in [(0, 1, 1e20), (0, -1, 1e300), (1, 1, 1e300)]:
        x = rng.vonmises_fisher(sign * np.eye(dim)[axis], kappa, N // 2)
        assert np.allclose(x[:, axis], sign, 0, 1e-15)
        assert_standard_normals(np.delete(x, axis, 1) * np.sqrt(kappa))
    a = (dim - 1) / 2
    assert_fits(rng.vonmises_fisher(np.eye(dim)[0], 5e-324, N)[:, 0], stats.beta(a, a, -1, 2))


def test_vonmises_fisher_agrees_with_scipy_in_many_dimensions(rng):
    mu = np.full(100, 0.1)
    theirs = stats.vonmises_fisher.rvs(mu, 80, 3000, random_state=rng)
    assert stats.ks_2samp(rng.vonmises_fisher(mu, 80, 3000) @ mu, theirs @ mu).pvalue > ALPHA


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


def test_a_matrix_that_memory_cannot_hold(rng):
    for law in (rng.lkj, rng.orthogonal):
        with pytest.raises(MemoryError):
            law(2**23)


def test_a_singular_shape_may_be_rounded_to_float32(rng):
    roots = rng.normal(size=(30, 16, 4))
    shapes = (roots @ roots.swapaxes(1, 2)).astype("f4")
    t = va.default_rng(1).multivariate_t(5, np.zeros(16), shapes)
    # Each value lies in the span of its roots.
    left = t[..., None] - roots @ np.linalg.pinv(roots) @ t[..., None]
    assert np.abs(left).max() < 0.01 * np.abs(t).max()
