"""The sizes past which `exact` refuses. Within them it takes up to some tens of minutes."""

from bctseg.errors import DataError

MOST_POSITIONS = 500_000
MOST_GIGABYTES = 8
_MOST_TERMS = 1e13
_TABLES = 5  # Of (cap, positions) doubles, held at once.


def check_line(size: int, cap: int) -> None:
    """Time grows with the square of the size, unless there is one change at most."""
    gigabytes = 8 * _TABLES * cap * size / 1e9
    if gigabytes > MOST_GIGABYTES:
        _refuse(size, cap, f"{gigabytes:,.0f} GB (its limit is {MOST_GIGABYTES})")
    if cap > 1 and size > MOST_POSITIONS:
        _refuse(size, cap, f"hours (its limit is {MOST_POSITIONS:,} positions)")
    if cap > 1 and cap * size**2 > _MOST_TERMS:
        _refuse(size, cap, "too long")


def check_circle(size: int, cap: int) -> None:
    """Time grows with the cube of the size."""
    if 4 * (cap + 4) * size**3 > _MOST_TERMS:
        _refuse(size, cap, "too long on a circle")


def _refuse(size: int, cap: int, amount: str) -> None:
    raise DataError(
        f"exact would take {amount} for {size:,} positions and up to {cap:,} changes; "
        "use bctseg fit, or a shorter --region"
    )
