"""The distributions of a vector or a matrix."""

from variates._generator.multivariate.matrices import Matrices
from variates._generator.multivariate.points import Points
from variates._generator.multivariate.vectors import Vectors


class Multivariate(Vectors, Points, Matrices):
    pass
