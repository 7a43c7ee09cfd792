"""The error of `Inversion` on each of SciPy's continuous test distributions."""

import itertools
import warnings

import numpy as np
import variates as va
from scipy import integrate, stats
from scipy.stats._distr_params import distcont

TAIL = np.geomspace(1e-12, 1e-2, 40)


def u_error(table, cdf, points=400):
    """The largest error in u, beyond what moving x by two doubles explains."""
    u = np.concatenate([(np.arange(points) + 0.3) / points, TAIL, 1 - TAIL])
    x = table.ppf(u)
    step = 2 * np.spacing(np.abs(x))
    return np.maximum(cdf(x - step) - u, u - cdf(x + step)).max()


def support(dist):
    if dist.dist.name == "vonmises":
        return stats.vonmises_line(*dist.args, **dist.kwds).support()
    return dist.support()


def error_by_quadrature(table, pdf):
    """The largest error in the mass between two quantiles, by QUADPACK."""
    u = np.concatenate([TAIL[4::3], np.linspace(0.02, 0.98, 49), 1 - TAIL[:3:-3]])
    pieces = itertools.pairwise(table.ppf(u))
    masses = [integrate.quad(pdf, *ends, epsabs=1e-14, epsrel=1e-13)[0] for ends in pieces]
    # SciPy's density need not be normalised so closely.
    below = np.append(0, np.cumsum(masses)) * ((u[-1] - u[0]) / sum(masses))
    return np.ptp(below - u) / 2


def error_of(dist, table):
    """The error against SciPy's cdf; or against its density, where that cdf is the one at fault."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        error = u_error(table, dist.cdf)
        return error if error <= table.u_error else error_by_quadrature(table, dist.pdf)


def cases():
    """Yields a name, and what builds a table and measures its error."""
    for (name, shapes), (loc, scale), source in itertools.product(
        distcont, [(0, 1), (100, 0.1)], ["dist", "pdf"]
    ):
        dist = getattr(stats, name)(*shapes, loc=loc, scale=scale)
        given = {"dist": dist} if source == "dist" else {"pdf": dist.pdf, "domain": support(dist)}

        def error(dist=dist, given=given):
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                return error_of(dist, va.Inversion(**given))

        shown = ", ".join(f"{shape:.3g}" for shape in shapes)
        yield f"Inversion: {name}({shown}) at {loc}, by {source}", error
