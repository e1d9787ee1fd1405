"""The limit that tagged vectors put on the length of an array."""

from wbc_dask.solvers.simd import TAG_BITS


def check_positions(count: int) -> None:
    """Refuse more rows than a tag can tell apart: compiled code would take one of them for another."""
    if count > 1 << TAG_BITS:
        raise ValueError(f"{count:,} rows, and the solvers can number {1 << TAG_BITS:,}")
