"""Names for the array types used throughout."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Ids = NDArray[np.int32]
Codes = NDArray[np.uint8]
Floats32 = NDArray[np.float32]
Words = NDArray[np.uint16]
Flags = NDArray[np.bool_]
