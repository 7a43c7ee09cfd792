"""A change of each variable's units must change a sample's units, and nothing else."""

import numpy as np
import pytest
import variates as va
from checks import assert_same
from numpy.linalg import LinAlgError

UNITS = [
    np.ones(4),
    np.array([1, 1, 2.0**-27, 1]),
    np.array([1e-9, 3, 1e5, 7e-3]),
    np.array([1e120, 1e-120, 0.3, 1e40]),
]
every_unit = pytest.mark.parametrize("units", UNITS, ids=range(len(UNITS)))


def nearly_valid(gap):
    """Three variables are nearly one, with a correlation of 1 + gap. The last is a constant."""
    matrix = np.zeros((4, 4))
    matrix[:3, :3] = [[1, 1, 1], [1, 1 + gap**2, 1 + gap], [1, 1 + gap, 1]]
    return matrix


def in_units(matrix, units):
    return matrix * units * units[:, None]


def covariance_used(cov, units=1.0):
    """L L' without its units, with L read off the vectors that known normals give."""
    dim = len(cov)
    z = va.default_rng(1).standard_normal((4 * dim, dim))
    x = va.default_rng(1).multivariate_normal(np.zeros(dim), cov, len(z), "ignore")
    factor = np.linalg.lstsq(z, x / units, rcond=None)[0]
    return factor.T @ factor


def nearest(matrix):
    values, vectors = np.linalg.eigh(matrix)
    return (vectors * np.maximum(values, 0)) @ vectors.T


def repaired(matrix, units):
    """The nearest correlations, with the given variances if the covariance passes for valid."""
    result, cov = nearest(matrix), in_units(matrix, units)
    if is_accepted(
        lambda cov: va.default_rng(1).multivariate_normal(0 * units, cov, method="cholesky"), cov
    ):
        return in_units(result, np.sqrt(np.diag(matrix) / np.maximum(np.diag(result), 1e-9)))
    return result


def is_accepted(draw, matrix):
    try:
        draw(matrix)
    except LinAlgError:
        return False
    return True


@every_unit
@pytest.mark.parametrize("gap", [1e-7, 1e-5, 1e-3, 0.01])
def test_a_nearly_valid_covariance_has_its_correlations_repaired(gap, units):
    used = covariance_used(in_units(nearly_valid(gap), units), units)
    np.testing.assert_allclose(used, repaired(nearly_valid(gap), units), rtol=0, atol=2e-6)
    assert not used[3].any()


def test_rounded_correlations_of_low_rank_keep_their_variances(rng):
    for digits in (3, 5, 7):
        matrix = np.corrcoef(rng.normal(size=(20, 6))).round(digits)
        matrix, units = np.tril(matrix) + np.tril(matrix, -1).T, 10 ** rng.uniform(-8, 8, 20)
        used = covariance_used(in_units(matrix, units), units)
        np.testing.assert_allclose(used, repaired(matrix, units), rtol=0, atol=2e-6)


@pytest.mark.parametrize("last", [0.61, 0.3, 0, -0.9])
@pytest.mark.parametrize("units", [(1, 1e-2, 1e-6), (1e3, 1, 1e-12), (1e-6, 1e-6, 1e-6)])
def test_a_covariance_that_passes_keeps_its_variances(last, units):
    matrix, units = np.array([[1, 0.9, 0.9], [0.9, 1, last], [0.9, last, 1]]), np.array(units)
    cov = in_units(matrix, units)
    assert np.linalg.eigvalsh(matrix)[0] < 0
    alone = va.default_rng(1).multivariate_normal(np.zeros(3), cov, 2, "raise")
    assert_same(va.default_rng(1).multivariate_normal(np.zeros(3), [cov, cov]), alone)
    np.testing.assert_allclose(np.diag(covariance_used(cov, units)), 1, atol=2e-6)


def test_a_variance_that_rounded_below_zero_does_not_stop_the_repair():
    cov = in_units(nearly_valid(1e-7), UNITS[1])
    cov[3, 3], cov[0, 3], cov[3, 0] = -1e-18, 1e-17, 1e-17
    np.testing.assert_allclose(covariance_used(cov, UNITS[1]), nearly_valid(0), atol=2e-6)


def test_multivariate_t_accepts_the_same_shapes_in_any_units(rng):
    def draw(shape):
        return rng.multivariate_t(3, np.zeros(4), shape)

    def verdicts(matrix):
        scaled = [in_units(matrix, units) for units in UNITS]
        return {is_accepted(draw, given) for one in scaled for given in (one, [np.eye(4), one])}

    low_rank = np.corrcoef(rng.normal(size=(4, 3)))
    for gap in 10 ** np.arange(-9, -3, 0.13):
        for matrix in (nearly_valid(gap), low_rank - gap * np.eye(4)):
            (accepted,) = verdicts(matrix)
            assert accepted == (gap < 1e-6) or 1e-6 < gap < 1e-5
    for stray in (1e-30, -1e-30):
        matrix = nearly_valid(1e-7)
        matrix[0, 3] = matrix[3, 0] = stray
        assert verdicts(matrix) == {False}


def test_definite_matrices_are_the_same_in_any_units(rng):
    low_rank = np.corrcoef(rng.normal(size=(4, 3)))
    for draw in (
        lambda matrix: rng.wishart(5, matrix),
        lambda matrix: rng.inverse_wishart(5, matrix),
        lambda matrix: rng.canonical_normal(np.zeros(4), matrix),
    ):
        for gap in (-1e-7, 0, 1e-12, 1e-7):
            for units in UNITS:
                assert is_accepted(draw, in_units(low_rank + gap * np.eye(4), units)) == (gap > 0)


def test_a_stack_is_repaired_as_each_matrix_alone():
    stack = np.array([in_units(nearly_valid(1e-7), units) for units in UNITS])
    for draw in (
        lambda cov: va.default_rng(1).multivariate_normal(np.zeros(4), cov, 4, "ignore"),
        lambda cov: va.default_rng(1).multivariate_t(3, np.zeros(4), cov, 4),
    ):
        assert_same(draw(stack), np.array([draw(cov)[i] for i, cov in enumerate(stack)]))
