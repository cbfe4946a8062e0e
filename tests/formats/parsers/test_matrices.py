"""npy, npz, mat, Matrix Market, alist and gtv, against what other programs write and against their limits."""

import io
import json
import pickle
import struct
import zipfile
import zlib

import numpy as np
import pytest
import scipy.io
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy import sparse

import gtverify as gt

BITS = np.array([[1, 0, 1, 0, 0], [0, 1, 1, 0, 1], [1, 1, 0, 1, 0]])
GRIDS = arrays(bool, st.tuples(st.integers(1, 5), st.integers(1, 5)))
BANNER = "%%MatrixMarket matrix "
ALIST = "5 3\n2 3\n2 2 2 1 1\n2 3 3\n1 3\n2 3\n1 2\n3 0\n2 0\n1 3 0\n2 3 5\n1 2 4\n"


def written(save, *arguments, **options):
    stream = io.BytesIO()
    save(stream, *arguments, **options)
    return stream.getvalue()


def npy_header(shape):
    return written(
        np.lib.format.write_array_header_1_0, {"descr": "u1", "fortran_order": False, "shape": shape}
    )


def gtv(starts=(0, 1), values=(0,), **changes):
    header = json.dumps({"version": 1, "pools": 1, "items": 1} | changes).encode()
    parts = {"starts": np.array(starts, "<i8"), "values": np.array(values, "<i4")}
    return written(np.savez, gtverify=np.frombuffer(header, "u1"), **parts)


def mat(variables, **options):
    return written(scipy.io.savemat, variables, **options)


@given(GRIDS, st.sampled_from([bool, "u1", ">i4", "f4", complex]), st.sampled_from("CF"))
def test_any_numeric_npy_or_npz_gives_its_bits(reading, grid, dtype, order):
    array = grid.astype(dtype, order=order)
    for save in np.save, np.savez, np.savez_compressed:
        assert np.array_equal(reading(written(save, array), ".bin", rows="pools").matrix, grid)


@given(GRIDS, st.sampled_from(["csr", "csc", "coo", "bsr", "dia"]))
def test_any_scipy_npz_gives_its_bits(reading, grid, kind):
    content = written(sparse.save_npz, sparse.coo_array(grid.astype(int)).asformat(kind))
    matrix, notes = reading(content, ".npz", rows="items")
    assert np.array_equal(matrix, grid.T)
    assert not [note for note in notes if "variable" in note]


@given(
    GRIDS, st.sampled_from([bool, "u1", "i2", "f4", float]), st.booleans(), st.sampled_from(["4", "5", "7"])
)
def test_any_mat_that_scipy_writes_gives_its_bits(reading, grid, dtype, thin, version):
    value = sparse.csc_array(grid.astype(dtype if dtype is bool else float)) if thin else grid.astype(dtype)
    content = mat({"A": value}, format=min(version, "5"), do_compression=version == "7")
    assert np.array_equal(reading(content, ".mat", rows="pools").matrix, grid)


def test_a_big_endian_mat_with_doubles_stored_as_bytes_gives_its_bits(reading):
    array = struct.pack(">4I2I2i", 6, 8, 6, 0, 5, 8, 3, 5) + b"\0\1\0\1A\0\0\0"
    array += struct.pack(">2I", 2, 15) + BITS.astype("u1").tobytes("F") + b"\0"
    content = b"MATLAB 5.0".ljust(124) + b"\1\0MI" + struct.pack(">2I", 14, len(array)) + array
    assert np.array_equal(scipy.io.loadmat(io.BytesIO(content))["A"], BITS)
    assert np.array_equal(reading(content, ".mat").matrix, BITS)


def test_the_design_is_found_among_other_variables(reading):
    others = {"k": 2, "sizes": [2, 3, 3], "title": "mine", "sample_names": np.array(list("abcde"), object)}
    read = reading(mat({"run": {"A": BITS}, **others}), ".mat")
    assert (read.matrix, read.notes[0]) == (gt.Matrix(BITS, item_labels="abcde"), "read the variable 'run.A'")
    assert reading(written(np.savez, a=BITS.T, b=BITS), ".npz", variable="b").matrix == gt.Matrix(BITS)


@given(GRIDS, st.booleans(), st.booleans(), st.sampled_from([int, float]))
def test_any_matrix_market_file_that_scipy_writes_gives_its_bits(reading, grid, symmetric, thin, dtype):
    grid = np.triu(grid[: min(grid.shape), : min(grid.shape)]) if symmetric else grid
    grid = (grid | grid.T if symmetric else grid).astype(dtype)
    value = sparse.coo_array(grid) if thin else grid
    content = written(scipy.io.mmwrite, value, symmetry="symmetric" if symmetric else "general")
    assert np.array_equal(reading(content, ".txt", rows="pools").matrix, grid)


def test_a_stored_zero_is_no_member(reading):
    stored = sparse.csc_array(([1.0, 0.0], ([0, 1], [0, 2])), (2, 3))
    market = BANNER + "coordinate real general\n% a comment\n2 3 2\n1 1 1.0\n\n2 3 0\n"
    for content in market, mat({"A": stored}), written(sparse.save_npz, stored):
        assert reading(content, ".bin").matrix == gt.Matrix([[1, 0, 0], [0, 0, 0]])


@pytest.mark.parametrize("suffix", [".alist", ".txt"])
@pytest.mark.parametrize(
    "text", [ALIST, ALIST.replace(" 0", ""), "# mine\n" + ALIST.replace("\n", " \n# next\n")]
)
def test_an_alist_reads_padded_or_not(reading, text, suffix):
    assert np.array_equal(reading(text, suffix).matrix, BITS)


def _one_wrong_byte():
    content = bytearray(mat({"A": np.eye(3)}))
    content[176] = 200  # the type of the numbers
    return bytes(content)


def _inflating_mat():
    packed = zlib.compress(struct.pack("<2I", 14, 2**32 - 8) + bytes(99))
    return mat({})[:128] + struct.pack("<2I", 15, len(packed)) + packed


def _zipped(name, content):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        archive.writestr(name, content)
    return stream.getvalue()


_CSR = {"format": b"csr", "shape": [2, 3], "data": [1], "indices": [0], "indptr": [0, 1, 1]}
REFUSED = [
    (".npy", written(np.save, np.array([[1, None]])), "Object arrays cannot be loaded"),
    (".pkl", pickle.dumps(BITS), "neither text nor"),
    (".npy", written(np.save, BITS * 2), "holds 2 at row 0, column 0"),
    (".npy", written(np.save, BITS * np.nan), "holds nan"),
    (".npy", written(np.save, BITS.T), "--rows pools reads 5 pools x 3 items"),
    (".npy", written(np.save, BITS[0]), "shape \\(5,\\)"),
    (".npy", written(np.save, BITS)[:-1], "cut short|damaged"),
    (".npy", written(np.save, BITS) * 2, "exactly one array"),
    (".npy", npy_header((10**6, 10**6)), "too large"),
    (".npz", _zipped("a.npy", npy_header((10**6, 10**6))), "too large"),
    (".npz", written(np.savez, a=BITS, b=BITS), "--variable: 'a', 'b'"),
    (".npz", written(np.savez, **_CSR | {"shape": [2, 10**12]}), "past the limit"),
    (".npz", written(np.savez, **_CSR | {"indices": [7]}), "damaged"),
    (".npz", written(np.savez, **_CSR | {"indptr": [0, 9**9, 0]}), "damaged"),
    (".npz", written(np.savez, **_CSR | {"data": [1, 1], "indices": [0, 0], "indptr": [0, 2, 2]}), "holds 2"),
    (".mat", mat({"A": BITS, "B": BITS}), "--variable: 'A', 'B'"),
    (".mat", mat({"A": "text"}), "no matrix of numbers among 'A'"),
    (".mat", mat({"A": BITS.T}), "--rows pools"),
    (".mat", mat({"A": BITS + 1j}), "only 0 and 1"),
    (".mat", mat({"A": BITS})[:-9], "damaged"),
    (
        ".mat",
        b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM" + bytes(400),
        "version 7.3.*save it again with -v7",
    ),
    (".mtx", "2 2 1\n1 1", "expected a %%MatrixMarket banner"),
    (".mtx", BANNER + "coordinate pattern general\n2 1000000000000 0", "past the limit"),
    (
        ".mtx",
        BANNER + "array real symmetric\n9999999 9999999\n1",
        "call for 49,999,995,000,000 numbers",
    ),
    (".mtx", BANNER + "coordinate pattern general\n2 3 2\n1 1", "call for 4 numbers, but 2"),
    (".mtx", BANNER + "coordinate pattern general\n2 3 1\n0 1", "row 0, column 1 is outside"),
    (".mtx", BANNER + "coordinate pattern general\n2 3 2\n1 1\n1 2 0", "call for 4 numbers, but 5"),
    (".mtx", BANNER + "coordinate integer general\n2 3 1\n1 1 0.5", "line 3: expected whole"),
    (".mtx", BANNER + "coordinate real general\n2 3 1\n1 1 0,5", "line 3: expected whole"),
    (".mtx", BANNER + "coordinate pattern general\n3 2 1\n1 1", "--rows pools"),
    (".mtx", BANNER + "coordinate real general\n2 3 1\n1 1 2", "holds 2 at row 0, column 0"),
    (".mtx", BANNER + "coordinate real general\n2 3 2\n1 1 1\n1 1 1", "row 1, column 1 is given twice"),
    (".mtx", BANNER + "coordinate pattern symmetric\n2 3 0", "must be square"),
    (".mtx", BANNER + "coordinate real skew-symmetric\n2 2 1\n2 1 1", "general or symmetric"),
    (".alist", ALIST.replace("1 2 4", "1 2 5"), "halves disagree on row 3, column 4"),
    (".alist", ALIST.replace("3 0", "4 0"), "row 4, column 4 is outside"),
    (".alist", ALIST.replace("3 0", "3 x"), "line 8: expected whole numbers"),
    (".alist", ALIST[:-6], "the 13 entries"),
    (".alist", "1000000000000 3\n1 1\n", "past the limit"),
    (".gtv", gtv(version=2), "version 2, but"),
    (".gtv", gtv(values=[1]), "out of range"),
    (".gtv", gtv(items=10**12), "past the limit"),
    (".gtv", gtv(item_labels=["a", "b"]), "1 items but 2 item labels"),
    (".gz", b"\x1f\x8b\x08", "Unpack it"),
]


@pytest.mark.parametrize(("suffix", "content", "message"), REFUSED, ids=[f"{s} {m}" for s, _, m in REFUSED])
def test_a_faulty_or_outsized_file_is_refused_with_the_cause(reading, suffix, content, message):
    with pytest.raises(gt.InputError, match=message):
        reading(content, suffix)


@pytest.mark.sandbox
def test_a_mat_file_is_read_in_a_process_of_its_own_which_may_crash(reading):
    assert np.array_equal(reading(mat({"A": sparse.csc_array(BITS)}), ".mat").matrix, BITS)
    for content in _one_wrong_byte(), _inflating_mat():
        with pytest.raises(gt.InputError, match="damaged"):
            reading(content, ".mat")
