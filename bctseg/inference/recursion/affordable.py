"""The limits past which `exact` refuses."""

from bctseg.errors import DataError

MOST_MINUTES = 15
MOST_GIGABYTES = 8


def check_affordable(size: int, cap: int, nanoseconds: float, memory: float) -> None:
    """Raise, with the estimated cost, unless work of this time and these bytes is within limits."""
    minutes, gigabytes = nanoseconds / 6e10, memory / 1e9
    if minutes <= MOST_MINUTES and gigabytes <= MOST_GIGABYTES:
        return
    raise DataError(
        f"exact would take about {_duration(minutes)} and {max(gigabytes, 0.1):,.1f} GB for "
        f"{size:,} positions and up to {cap:,} changes (its limits are {MOST_MINUTES} minutes "
        f"and {MOST_GIGABYTES} GB); use bctseg fit, or a shorter --region"
    )


def _duration(minutes: float) -> str:
    if minutes < 120:
        return f"{max(minutes, 2):.0f} minutes"
    return f"{minutes / 60:.0f} hours" if minutes < 72 * 60 else f"{minutes / 1440:,.0f} days"
