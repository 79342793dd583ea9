"""NumPy's narrow floats, as the numbers that their user typed.

`np.float32(0.04)` is 0.03999999910593033, which as a mesh size fits no domain. It stands for 0.04.
"""

import math
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

# A fraction p/q is preferred to a decimal if p·q is so many times smaller than the decimal's digits as a whole number.
SIMPLER = 10


def as_typed(value: np.floating[Any]) -> float:
    """The simplest number that rounds to a narrow `value`: a short decimal such as 0.04, or a fraction such as 1/48."""
    exact = float(value)
    is_power_of_two = abs(math.frexp(exact)[0]) == 0.5
    if exact == 0 or is_power_of_two or not math.isfinite(exact):
        return exact
    decimal = np.format_float_scientific(value, unique=True)
    digits = abs(int(decimal.partition("e")[0].replace(".", "")))
    largest_denominator = int(math.sqrt(digits / SIMPLER / abs(exact)))
    if largest_denominator > 1:
        fraction = float(Fraction(exact).limit_denominator(largest_denominator))
        if type(value)(fraction) == value:
            return fraction
    return float(decimal)


def widened(values: Any) -> Any:
    """A number, an array, a data frame or a nested list, with each narrow float in it as it was typed."""
    if isinstance(values, list | tuple):
        return [widened(item) for item in values]
    if not hasattr(values, "__array__"):
        return values
    if np.ma.is_masked(values):
        raise ValueError("some are masked")
    # A data frame would widen a narrow column by itself, to match its others.
    if hasattr(values, "columns"):
        return np.transpose([widened(values[name]) for name in values.columns])
    return _widened_array(np.asarray(values))


def _widened_array(array: NDArray[Any]) -> NDArray[Any]:
    if array.dtype.kind == "f" and array.itemsize < 8:
        return np.array([as_typed(value) for value in array.flat], np.float64).reshape(array.shape)
    if array.dtype == np.complex64:
        return np.asarray(_widened_array(array.real) + 1j * _widened_array(array.imag))
    if array.dtype.kind == "O" and array.ndim > 0:
        return np.array(widened(array.tolist()), object)
    return array
