"""Asks PDFium about many objects at once, and holds the answers in columns.

A dense page takes 50,000 calls. Made one by one, they cost far more in Python than in PDFium.
"""

import ctypes
from collections.abc import Iterable
from dataclasses import dataclass, fields
from functools import cache
from itertools import repeat
from typing import Any, Self

import numpy as np
import pypdfium2.raw as raw
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]  # also PDFium's handles, as addresses
Mask = NDArray[np.bool_]


@dataclass(frozen=True)
class Columns:
    """Each field is an array with a row for each thing."""

    def _columns(self) -> list[NDArray[Any]]:
        return [getattr(self, field.name) for field in fields(self)]

    def __len__(self) -> int:
        return len(self._columns()[0])

    def __getitem__(self, rows: Mask | Integers | slice) -> Self:
        if isinstance(rows, slice):
            return type(self)(*(column[rows] for column in self._columns()))
        at = np.flatnonzero(rows) if rows.dtype == bool else rows  # several times as quick as indexing each
        return type(self)(*(column.take(at, axis=0) for column in self._columns()))

    def __add__(self, other: Self) -> Self:
        return type(self)(*map(np.concatenate, zip(self._columns(), other._columns(), strict=True)))


def address(handle: Any) -> int:
    return ctypes.addressof(handle.raw.contents)


def ask(function: Any, *arguments: int | Integers) -> NDArray[Any]:
    """What the function returns for each row of the arguments. A plain number holds for all rows."""
    returned = np.float64 if function.restype in (ctypes.c_float, ctypes.c_double) else np.int64
    columns = [_passed(own, kind) for own, kind in zip(arguments, function.argtypes, strict=True)]
    return np.fromiter(map(_unchecked(function.__name__), *columns), returned)


def fetch(function: Any, *arguments: int | Integers, unless: ArrayLike = 0) -> Floats:
    """The numbers that the function writes to its other parameters, a row for each call. `unless` if a call fails."""
    outputs = function.argtypes[len(arguments) :]
    written = np.zeros((np.size(arguments[-1]), len(outputs)), outputs[0]._type_)
    places = written.ctypes.data + written.itemsize * np.arange(written.size).reshape(written.shape)
    succeeded = ask(function, *arguments, *places.T)
    numbers = written.view(written.dtype[0]) if written.dtype.names else written  # a structure's fields are alike
    return np.where(succeeded[:, None], numbers.astype(np.float64), unless)


def members(counts: Integers) -> tuple[Integers, Integers]:
    """For the members of groups of these sizes: each one's group, and its place in that."""
    sizes = counts.clip(0)
    groups = np.repeat(np.arange(len(sizes)), sizes)
    return groups, np.arange(len(groups)) - (np.cumsum(sizes) - sizes)[groups]


def changes(values: NDArray[Any]) -> Mask:
    """Where a value differs from the one before it. The first does."""
    return np.concatenate([np.ones(min(len(values), 1), bool), values[1:] != values[:-1]])


def _passed(argument: int | Integers, kind: type) -> Iterable[object]:
    values = repeat(argument) if isinstance(argument, int) else argument.tolist()
    return map(ctypes.c_void_p.from_param, values) if issubclass(kind, ctypes._Pointer) else values


@cache
def _unchecked(name: str) -> Any:
    """The same function, without the time that ctypes takes to check arguments and to free Python's lock.

    It gives a pointer as a number.
    """
    declared = getattr(raw, name)
    returned = ctypes.c_ssize_t if issubclass(declared.restype, ctypes._Pointer) else declared.restype
    return ctypes.cast(declared, ctypes.PYFUNCTYPE(returned))
