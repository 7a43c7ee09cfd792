"""The arguments of a lazy draw, sorted by the law's declaration into what each task is sent."""

import copy
from typing import Any, NamedTuple

import numpy as np

from variates._core import LAWS, Parameter
from variates._support.arguments import complete, integer, option, shape_of
from variates._support.extras import require
from variates._support.frames import nullable_dtype
from variates._support.types import Size

_da = require("dask.array", "dask")


class Varying(NamedTuple):
    name: str
    array: Any
    # The number of its core dimensions.
    core: int


def _as_array(parameter: Parameter, value: Any) -> Any:
    """Return a copy that holds the same numbers, and repeats none that it did not hold twice."""
    if isinstance(value, _da.Array):
        if np.isnan(value.shape).any():
            raise ValueError(
                f"{parameter.name} has chunks of unknown size; call its compute_chunk_sizes() first"
            )
        return value
    array = np.asarray(value) if nullable_dtype(value) is None else complete(parameter.name, value)
    if isinstance(value, list | tuple) and parameter.is_integer and array.dtype.kind not in "iub":
        # NumPy makes floats of a list that mixes small integers with those beyond int64.
        return np.array(value, object)
    leading = array.strides[: array.ndim - len(parameter.dims)]
    return array[(*(slice(None) if stride else slice(1) for stride in leading), ...)].copy()


class Parameters:
    def __init__(self, name: str, given: dict[str, Any]) -> None:
        present = {key for key, value in given.items() if value is not None}
        forms = [LAWS[name], *LAWS[name].forms]
        law = max(forms, key=lambda form: len({own.name for own in form.parameters} & present))
        # A law with one method may still take that argument, for NumPy's sake.
        chosen = given.get("method", law.method) if len(law.methods) > 1 else law.method
        self.law = option("method", chosen, law.methods)
        self.varying: list[Varying] = []
        # For each of the law's parameters, its shape; or its value, if that is a dimension.
        self.shapes: list[tuple[int, ...]] = []
        self._leading: list[tuple[int, ...]] = []
        for parameter in law.parameters:
            self.shapes.append(self._sort(parameter, given.get(parameter.name)))
        sent = {parameter.name for parameter in self.varying}
        self.shared = copy.deepcopy({key: given[key] for key in given if key not in sent})
        self.is_lazy = any(isinstance(parameter.array, _da.Array) for parameter in self.varying)

    def _sort(self, parameter: Parameter, value: Any) -> tuple[int, ...]:
        if not parameter.varies:
            return (integer(parameter.name, value),) if parameter.dims else ()
        is_lazy, core = isinstance(value, _da.Array), len(parameter.dims)
        shape: tuple[int, ...] = value.shape if is_lazy else np.shape(value)
        if len(shape) > core or is_lazy:
            self.varying.append(Varying(parameter.name, _as_array(parameter, value), core))
            self._leading.append(shape[: len(shape) - core])
        return shape

    def batch_shape(self, size: Size) -> tuple[int, ...]:
        """Return the shape of the array of values, without the axes of one."""
        joint = np.broadcast_shapes(*self._leading)
        shape = joint if size is None else shape_of(size)
        if len(joint) > len(shape) or any(
            own not in (1, length) for own, length in zip(joint[::-1], shape[::-1], strict=False)
        ):
            raise ValueError(f"parameters of shape {joint} cannot be broadcast to size {shape}")
        return shape
