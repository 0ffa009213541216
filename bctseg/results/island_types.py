"""What `islands` adds to the result of a record. Field names are the JSON keys."""

from dataclasses import dataclass, field

from bctseg.arrays import Floats, Ints


@dataclass(frozen=True)
class Gene:
    """A CDS, tRNA, tmRNA or rRNA. One across the origin ends beyond its record, as in GFF3."""

    start: int
    end: int
    strand: str
    kind: str
    name: str
    product: str


@dataclass(frozen=True)
class Island:
    """A stretch of foreign DNA. Across the origin of a circle, `start > end`.

    Each end has a 95% credible interval, whose bounds may also lie on both sides of the origin.
    `probability` is the mean over its bases. `foreignness` is how many bits the foreign classes
    save over the host. `runs_off` is none, start, end or both: where the sequence stops, so that
    the island may go on. `genes` and `notes` are None without annotation. `number` counts the
    islands of a genome from 1, in the order of the input.
    """

    start: int
    end: int
    length: int
    probability: float
    gc: float
    foreignness: float
    start_lower: int
    start_upper: int
    end_lower: int
    end_upper: int
    runs_off: str
    sequence: str = field(repr=False)
    genes: list[Gene] | None = field(default=None, repr=False)
    notes: list[str] | None = None
    number: int = field(default=1, compare=False)


@dataclass(frozen=True)
class Strand:
    """A stretch whose genes lie on one `strand`, + or -."""

    start: int
    end: int
    strand: str


@dataclass(frozen=True)
class Host:
    """What the records of one genome share.

    `gc` is that of the bases outside islands. `periodic` is the share of the genome's windows that
    show codon structure.
    """

    genome: str
    gc: float
    periodic: float


@dataclass(frozen=True, eq=False)
class IslandProbability:
    """The probability of being in an island, for runs of bases that share it to three decimals."""

    start: Ints
    end: Ints
    probability: Floats


def parts(start: int, end: int, first: int, last: int) -> list[tuple[int, int]]:
    """A range in a record from `first` to `last`: itself, or its two sides of the origin."""
    return [(start, end)] if start <= end else [(start, last), (first, end)]
