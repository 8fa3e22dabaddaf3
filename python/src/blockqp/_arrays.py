"""Brings the caller's matrices and vectors into the layouts of blockqp.h, without changing them.

The library checks every index. What is checked here is that it will read only memory that exists,
and that SciPy's conversions, which trust their indices, are given sound ones.
"""

from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from ._message import Stored, Vector

MAX_SIZE = 2**31 - 2


def reals(value: object) -> Vector:
    """Returns aligned doubles of the same shape, which may be the caller's own."""
    if np.ma.is_masked(value):
        raise ValueError("has masked entries")
    array = np.asarray(value)
    if array.dtype.kind == "O" and not any(isinstance(entry, str | bytes | np.complexfloating) for entry in array.flat):
        array = array.astype(np.float64)
    if array.dtype.kind not in "biuf":
        raise TypeError(f"must hold real numbers, not {array.dtype}")
    return np.require(array, np.float64, "A")


def vector(value: object) -> Vector:
    """Returns a copy of a number, a row or a column."""
    if type(value) is np.ndarray and value.ndim == 1 and value.dtype == np.float64:
        return value.copy()
    if sp.issparse(value):
        return sparse_vector(value)
    array = reals(value)
    check_one_line(array.shape)
    return array.flatten()


def check_one_line(shape: tuple[int, ...]) -> None:
    if len(shape) > 2 or (len(shape) == 2 and min(shape) > 1):
        raise ValueError(f"must be a vector, but has the shape {shape}")


def sparse_vector(value: Any) -> Vector:
    check_one_line(value.shape)
    checked = compressed(value)
    checked.check_format(full_check=True)
    return reals(checked.toarray()).flatten()


def matrix(value: object, *, copy: bool) -> Stored:
    """Returns a matrix in its own order, by rows or by columns. Without `copy` it may share memory."""
    if sp.issparse(value):
        stored = sparse_matrix(value)
    elif hasattr(value, "matvec"):
        raise TypeError("must have entries: only the Go library takes an operator")
    else:
        array = reals(value)
        shape, by_columns = matrix_shape(array.shape), array.flags.f_contiguous and not array.flags.c_contiguous
        stored = Stored(array.ravel("F" if by_columns else "C"), shape, by_columns)
    if not copy:
        return stored
    ptr, indices = (None if part is None else part.copy() for part in (stored.ptr, stored.indices))
    return stored._replace(values=stored.values.copy(), ptr=ptr, indices=indices)


def matrix_shape(shape: tuple[int, ...]) -> tuple[int, int]:
    if len(shape) != 2:
        raise ValueError(f"must have two dimensions, but has the shape {shape}")
    if max(shape) > MAX_SIZE:
        raise ValueError(f"has the shape {shape}, beyond the limit of {MAX_SIZE} rows or columns")
    return int(shape[0]), int(shape[1])


def sparse_matrix(value: Any) -> Stored:
    shape = matrix_shape(value.shape)
    m = compressed(value)
    return Stored(reals(m.data).ravel(), shape, m.format == "csc", narrow(m.indptr), narrow(m.indices))


def compressed(m: Any) -> Any:
    """Returns a new CSR or CSC array. Its constructor checks lengths, though not the indices."""
    match m.format:
        case "csr" | "csc":
            kind = sp.csr_array if m.format == "csr" else sp.csc_array
            return kind((reals(m.data), m.indices, m.indptr), shape=m.shape)
        case "bsr":
            m = sp.bsr_array((reals(m.data), m.indices.copy(), m.indptr.copy()), shape=m.shape)
            m.check_format(full_check=True)
        case "dia":
            m = sp.dia_array((reals(m.data), m.offsets), shape=m.shape)
        case "lil":
            if len(m.rows) != m.shape[0] or list(map(len, m.rows)) != list(map(len, m.data)):
                raise ValueError("its lists of indices and of values differ in length")
        case _:
            # Repeated entries are summed as doubles, since a narrow type would overflow.
            m = m.tocoo()
            m = sp.coo_array((reals(m.data), (m.row, m.col) if m.ndim == 2 else m.coords), shape=m.shape)
    return m.tocsr()


def narrow(indices: NDArray[np.signedinteger[Any]]) -> NDArray[np.int32]:
    if indices.dtype != np.int32 and indices.size and not 0 <= indices.min() <= indices.max() <= MAX_SIZE:
        raise ValueError(f"has an index or a number of entries outside 0 to {MAX_SIZE}")
    return np.require(indices, np.int32, ["C", "A"])


def to_scipy(m: Stored) -> Any:
    kind = sp.csc_array if m.by_columns else sp.csr_array
    return kind((m.values, m.indices, m.ptr), shape=m.shape)
