"""npy arrays, alone or in a zip archive. Nothing is unpickled, and sizes are checked before they are used."""

import io
import math
import zipfile
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from gtverify.core.errors import InputError
from gtverify.formats.limits import MAX_UNPACKED, check_shape, check_size
from gtverify.formats.parsers.source import damaged

_SPARSE_PARTS = "format shape data indices indptr row col coords offsets _is_array".split()  # noqa: SIM905


class Archive:
    """A zip archive: npz, gtv, xlsx or ods."""

    def __init__(self, data: bytes) -> None:
        with damaged("zip archive"):
            self.zip = zipfile.ZipFile(io.BytesIO(data))
        self.names = self.zip.namelist()
        if len(set(self.names)) < len(self.names):
            raise InputError("this zip archive is damaged: two of its parts have the same name")
        self.size = sum(part.file_size for part in self.zip.infolist())
        """Unpacked. zipfile never gives more of a part than the part declares."""

    def array(self, name: str) -> NDArray[Any]:
        """The array that numpy.savez stored under `name`."""
        check_size("the unpacked archive", self.size, MAX_UNPACKED)
        if f"{name}.npy" not in self.names:
            raise InputError(f"the array '{name}' is missing")
        part = self.zip.getinfo(f"{name}.npy")
        with damaged("zip archive"), self.zip.open(part) as stream:
            return _array(stream, part.file_size)


def npy(data: bytes) -> NDArray[Any]:
    """The array in an npy file."""
    return _array(io.BytesIO(data), len(data))


def npz(archive: Archive, data: bytes) -> dict[str, Any]:
    """The variables that numpy.savez or scipy.sparse.save_npz wrote."""
    variables: dict[str, Any] = {}
    for name in (name.removesuffix(".npy") for name in archive.names):
        array = archive.array(name)
        with damaged("numpy file"):
            variables[name] = array.ravel().tolist() if array.dtype.kind == "U" and array.itemsize else array
    if not {"format", "shape", "data"} <= variables.keys():
        return variables
    others = {name: value for name, value in variables.items() if name not in _SPARSE_PARTS}
    return {**others, "sparse": _sparse(variables["shape"], data)}


def _sparse(shape: Any, data: bytes) -> Any:
    from scipy import sparse

    with damaged("sparse matrix"):
        check_shape(*map(int, shape))
        array = sparse.load_npz(io.BytesIO(data))
        if hasattr(array, "check_format"):
            array.check_format(full_check=True)  # scipy's compiled code trusts the indices
            if (np.diff(array.indptr) < 0).any():  # which the full check skips when there are no entries
                raise ValueError("its index pointers fall")
        return array.tocoo()


def _array(stream: IO[bytes], size: int) -> NDArray[Any]:
    """The array in an npy stream of `size` bytes."""
    with damaged("numpy file"):
        old = np.lib.format.read_magic(stream) == (1, 0)
        header = np.lib.format.read_array_header_1_0 if old else np.lib.format.read_array_header_2_0
        shape, _, dtype = header(stream)
        if dtype.hasobject:
            raise InputError("the array holds pickled objects, which are never loaded. Save it as numbers")
        claimed = math.prod(shape) * max(dtype.itemsize, 1)
        check_size("the array", claimed, MAX_UNPACKED)
        if claimed > size:
            raise InputError(f"the array of shape {shape} is cut short")
        stream.seek(0)
        array = np.lib.format.read_array(stream, allow_pickle=False)
        if stream.read(1):  # in an archive, reaching the end is also what verifies the checksum
            raise InputError("there is more in this file than one array")
        return array
