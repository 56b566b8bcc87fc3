from typing import TypeAlias, final

import numpy as np
from numpy.typing import NDArray

_Ints: TypeAlias = NDArray[np.int64]

longest_cell: int

@final
class Findings:
    @property
    def malformed_row(self) -> int: ...
    @property
    def too_large_row(self) -> int: ...
    @property
    def first_point_row(self) -> int: ...
    @property
    def first_comma_row(self) -> int: ...
    @property
    def some_unmarked(self) -> bool: ...
    @property
    def surely_decimal(self) -> bool: ...

@final
class RowLayout:
    rest_is_text: bool
    skips_misfits: bool
    most_rows: int
    def __init__(
        self,
        delimiter: str,
        needed: int,
        width: int,
        spans: list[tuple[int, int]],
        value_places: list[int],
        /,
    ) -> None: ...

@final
class OddRows:
    @property
    def misfit_lines(self) -> list[int]: ...
    @property
    def hash_lines(self) -> list[int]: ...
    @property
    def stray_quote_lines(self) -> list[int]: ...
    @property
    def quote_is_open(self) -> bool: ...

def is_capture(head: bytes, /) -> bool: ...
def read_capture(path: str, /) -> tuple[_Ints, _Ints, list[str]]: ...
def parse_capture(data: bytes, name: str, /) -> tuple[_Ints, _Ints, list[str]]: ...
def split_rows(
    text: bytes, first_line: int, layout: RowLayout, /
) -> tuple[list[NDArray[np.bytes_]], _Ints, OddRows]: ...
def head_rows(
    text: bytes, delimiter: str, most_rows: int, most_cells: int, /
) -> list[tuple[int, int, bool, list[bytes]]]: ...
def bad_decimals(cells: NDArray[np.uint8], width: int, /) -> NDArray[np.bool_]: ...
def read_decimals(cells: NDArray[np.uint8], width: int, /) -> tuple[_Ints, NDArray[np.float64], Findings]: ...
