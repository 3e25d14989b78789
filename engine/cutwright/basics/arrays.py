"""The types of arrays, and the whole number that stands for no limit."""

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]

UNLIMITED = 2**60
"""Stands for "no limit" wherever a whole number is needed."""
