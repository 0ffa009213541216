"""Labels as moments in time, under each way in which they can be read."""

import re
from collections.abc import Callable, Sequence
from datetime import date

DAY_FIRST, MONTH_FIRST, YEAR_FIRST = "day first", "month first", "year first"
UNSURE = "month and year, or day of a month"
"""Such as Jan-20."""

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_TIME = re.compile(
    r"(?:t|,? +)(\d\d?):(\d\d)(?::(\d\d(?:[.,]\d+)?))? ?([ap]m)? ?"
    r"(?:z|utc|gmt|([-+])(\d\d):?(\d\d)?)?$"
)
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_PART = re.compile(r"\d+|[a-z]+")
_NOT_A_DATE = re.compile(r"^[-+]|^\d+[.,]\d{3,}$|[^-/., \da-z]")
_YEARS = range(1000, 2400)
_ENOUGH = 0.9

_Day = tuple[int, int, int]
Moments = list[float | None]
"""Seconds from a fixed day, with None for a label that is no date."""


def readings(labels: Sequence[str]) -> dict[str, Moments]:
    """The readings that fit most labels; none if the labels are not dates."""
    sample = [label for label in labels[:: len(labels) // 50 + 1] if label]
    if sum(bool(_split(label)[0]) for label in sample) < 0.7 * len(sample) or not sample:
        return {}
    split = [_split(label) for label in labels]
    found = {
        way: _moments([days.get(way) or days.get("") for days, _ in split], [t for _, t in split])
        for way in {way for days, _ in split for way in days if way} or {""}
    }
    fits = {way: len(labels) - moments.count(None) for way, moments in found.items()}
    best = max(fits.values())
    if best < _ENOUGH * sum(map(bool, labels)) - 1 or best < 2:
        return {}
    return {way: found[way] for way in sorted(found) if fits[way] == best}


def _split(label: str) -> tuple[dict[str, _Day], float]:
    """The year, month and day under each reading, and the time of day."""
    text, seconds = _WEEKDAY.sub("", label.lower()), 0.0
    if ":" in text and (time := _TIME.search(text)):
        hour, minute, second, half, sign, zone_hours, zone_minutes = time.groups("0")
        hours = int(hour) % 12 + 12 * (half == "pm") if half != "0" else int(hour)
        zone = (3600 * int(zone_hours) + 60 * int(zone_minutes)) * (-1 if sign == "-" else 1)
        seconds = 3600 * hours + 60 * int(minute) + float(second.replace(",", ".")) - zone
        text = text[: time.start()]
    if len(text) > 30 or _NOT_A_DATE.search(text):
        return {}, 0.0
    parts = [part for part in _PART.findall(text) if part not in ("st", "nd", "rd", "th")]
    numbers = [part for part in parts if part.isdigit()]
    words = [part for part in parts if not part.isdigit()]
    if len(words) > 1:
        return {}, 0.0
    return _worded(words[0], numbers) if words else _numeric(numbers, "." in text), seconds


def _numeric(parts: list[str], dotted: bool) -> dict[str, _Day]:
    if len(parts) == 1 and len(parts[0]) in (6, 8) and parts[0][:2] in ("19", "20"):
        parts = [part for part in (parts[0][:4], parts[0][4:6], parts[0][6:]) if part]
    numbers, sizes = list(map(int, parts)), list(map(len, parts))
    if not parts or max(sizes) > 4:
        return {}
    if sizes[0] == 4 and len(parts) <= 3:
        decimal = dotted and len(parts) == 2
        year, month, day = [*numbers, 1, 1][:3]
        return {"": (year, month, day)} if year in _YEARS and not decimal else {}
    if len(parts) == 2 and sizes[1] == 4 and not dotted:
        return {"": (numbers[1], numbers[0], 1)}
    if len(parts) != 3:
        return {}
    first, second, last = numbers
    days = {DAY_FIRST: (last, second, first)}
    if not dotted or second > 12:  # Those who write dots put the day first.
        days[MONTH_FIRST] = (last, first, second)
    if sizes == [2, 2, 2] and not dotted:
        days[YEAR_FIRST] = (first, second, last)
    return days


def _worded(word: str, parts: list[str]) -> dict[str, _Day]:
    parts = sorted(parts, key=lambda part: len(part) != 4)  # A full year comes first.
    numbers, full = list(map(int, parts)), bool(parts) and len(parts[0]) == 4
    if word in ("q", "m", "w") and full and len(parts) == 2:
        year, count = numbers
        if word == "w":  # Only the order matters, so five weeks may stand for a month.
            return {"": (year, count // 5 + 1, count % 5 + 1)}
        return {"": (year, 3 * count - 2 if word == "q" else count, 1)}
    if word[:3] not in _MONTHS or not 1 <= len(parts) <= 2:
        return {}
    month = _MONTHS.index(word[:3]) + 1
    if len(parts) == 1:
        return {"" if full else UNSURE: (numbers[0], month, 1)}
    year, day = numbers if full else numbers[::-1]
    return {"": (year, month, day)}


def _moments(days: list[_Day | None], seconds: list[float]) -> Moments:
    full_year = _century({day[0] for day in days if day and day[0] < 100})

    def moment(day: _Day | None, time: float) -> float | None:
        if day is None:
            return None
        try:
            return 86400.0 * date(full_year(day[0]), *day[1:]).toordinal() + time
        except ValueError:
            return None

    return list(map(moment, days, seconds))


def _century(short_years: set[int]) -> Callable[[int], int]:
    """Years of two digits begin after their widest gap, so that 99 comes before 00."""
    years = sorted(short_years)
    gaps = [((year - years[n - 1]) % 100, year) for n, year in enumerate(years)]
    first = max(gaps, default=(0, 0))[1]
    return lambda year: (
        year if year >= 100 else year + (2000 if year < first or not first else 1900)
    )
