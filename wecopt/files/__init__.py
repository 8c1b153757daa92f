"""Reading files as people really save them."""

from .coordinates import read_positions
from .paths import File, relative_to
from .sheets import read_tables
from .table import FrameTable, Table
from .text import read_bytes, read_text

__all__ = [
    "File",
    "FrameTable",
    "Table",
    "read_bytes",
    "read_positions",
    "read_tables",
    "read_text",
    "relative_to",
]
