"""Reading files as people really save them."""

from .paths import File, relative_to

__all__ = ["File", "relative_to"]
