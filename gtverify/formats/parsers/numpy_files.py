"""npy arrays, alone or in a zip archive. Nothing is unpickled."""

import io
import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gtverify.formats.limits import MAX_UNPACKED, blame_file, check_shape, open_zip

NPZ_SIGNATURE = re.compile(rb"PK\x03\x04.{26}[^\0]{0,255}\.npy", re.DOTALL)
"""A zip archive in which the name of the first part ends in .npy."""


@blame_file("numpy file")
def parse_npy(data: bytes) -> NDArray[Any]:
    """The array in an npy file. Whatever shape it claims, numpy touches only the memory that it fills."""
    stream = io.BytesIO(data)
    array = np.lib.format.read_array(stream, allow_pickle=False)
    if stream.read(1) or not array.itemsize:
        raise ValueError("it does not hold exactly one array")
    return array


@blame_file("numpy file")
def parse_npz(data: bytes) -> dict[str, Any]:
    """The variables that numpy.savez or scipy.sparse.save_npz wrote. An array of texts becomes a list."""
    archive = open_zip(data, MAX_UNPACKED)
    variables: dict[str, Any] = {}
    for name in archive.namelist():
        array = parse_npy(archive.read(name))
        variables[name.removesuffix(".npy")] = array.ravel().tolist() if array.dtype.kind == "U" else array
    if not {"format", "shape", "data"} <= variables.keys():
        return variables

    from scipy import sparse

    check_shape(*map(int, variables["shape"]))
    matrix = sparse.load_npz(io.BytesIO(data))
    if hasattr(matrix, "check_format"):
        matrix.check_format()  # scipy's compiled code trusts the indices
        if (np.diff(matrix.indptr) < 0).any():  # which that check skips when there are no entries
            raise ValueError("its index pointers fall")
    for part in "data", "offsets", "coords":  # the parts that could pass for a matrix themselves
        variables.pop(part, None)
    return variables | {"sparse": matrix.tocoo()}
