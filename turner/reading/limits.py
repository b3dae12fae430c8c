"""How much Turner is willing to read."""

from dataclasses import dataclass

from turner.errors import TurnerError

MAX_BYTES = 200_000_000
MAX_ROWS = 5_000_000
MAX_COLUMNS = 2_000
MAX_UNPACKED_BYTES = 1_000_000_000
BYTES_PER_CELL = 8  # what a cell counts towards the unpacked size: one float
ROOM_AROUND_THE_DATA = 1_000  # rows of a grid that may turn out to be titles, headers and notes


@dataclass(frozen=True)
class Limits:
    """The largest input to accept. A shared server passes lower ones to `read`.

    `bytes` is the file's size. `unpacked_bytes` bounds what it expands to, and its rectangle of cells.

    >>> Limits(bytes=20_000_000).rows
    5000000
    """

    bytes: int = MAX_BYTES
    rows: int = MAX_ROWS
    columns: int = MAX_COLUMNS
    unpacked_bytes: int = MAX_UNPACKED_BYTES

    def check_bytes(self, size: int) -> None:
        if size > self.bytes:
            limit = f"the limit of {self.bytes / 1e6:,g} MB"
            raise TurnerError(f"The file is larger than {limit}; keep only the rows and columns that you need.")

    def check_rows(self, rows: int) -> None:
        if rows > self.rows:
            raise TurnerError(f"The table has more than the limit of {self.rows:,} rows; use a sample of it.")

    def check_columns(self, columns: int) -> None:
        if columns > self.columns:
            limit = f"the limit of {self.columns:,} columns"
            raise TurnerError(f"The table has more than {limit}; keep only the ones that you need.")

    def check_unpacked(self, size: int) -> None:
        if size > self.unpacked_bytes:
            raise self.too_large_unpacked()

    def too_large_unpacked(self) -> TurnerError:
        cause = f"The file unpacks to more than the limit of {self.unpacked_bytes / 1e6:,g} MB"
        return TurnerError(f"{cause}; keep only the sheet, rows and columns that you need.")

    def check_grid(self, rows: int, columns: int) -> None:
        """Refuse a block of cells before it is built."""
        self.check_columns(columns)
        self.check_rows(rows - ROOM_AROUND_THE_DATA)
        self.check_unpacked(rows * columns * BYTES_PER_CELL)
