"""Small inputs that several tests share."""

import numpy as np

from bctseg.records import MISSING, Record


def noisy_repeats(seed, size, symbols=3, gaps=0.0):
    """A short pattern with errors, so that deep contexts matter."""
    random = np.random.default_rng(seed)
    values = np.resize(random.integers(symbols, size=random.integers(2, 8)), size).astype(np.uint8)
    noisy = random.random(size) < 0.2
    values[noisy] = random.integers(symbols, size=noisy.sum())
    values[random.random(size) < gaps] = MISSING
    return values


def record_of(values, name="x", start=1):
    return Record(name, values, ("a", "b", "c"), start)


def table(text):
    """The rows of a TSV as dictionaries."""
    header, *lines = text.removeprefix("#").splitlines()
    return [dict(zip(header.split("\t"), line.split("\t"), strict=True)) for line in lines]
