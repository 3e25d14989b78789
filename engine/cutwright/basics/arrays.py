"""The types of arrays, and the whole number that stands for no limit."""

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
"""An array of whole numbers, mostly one for each order or stock, by its `index`."""
Floats = NDArray[np.float64]
"""An array of prices, values or costs, mostly one for each order or stock, by its `index`."""

UNLIMITED = 2**60
"""Stands for "no limit" wherever a whole number is needed."""
