"""What the name of an output file promises."""

import os
from collections.abc import Collection

from bctseg.errors import UsageError

COMPRESSED = (".gz", ".bgz", ".bz2", ".xz", ".zst")
BEDGRAPH = (".bedgraph", ".bg", ".bdg")
FIGURES = (".png", ".svg", ".pdf")

# Other programs trust these names, so a file that bears one must be what it says.
_KNOWN = (
    *(".json", ".bed", *BEDGRAPH, *FIGURES),
    *(".gff", ".gff2", ".gff3", ".gtf", ".vcf", ".bcf", ".sam", ".bam", ".cram", ".bedpe"),
    *(".wig", ".bw", ".bigwig", ".bb", ".bigbed", ".narrowpeak", ".broadpeak", ".seg"),
    *(".fa", ".fasta", ".fna", ".faa", ".fas", ".ffn", ".fq", ".fastq", ".2bit"),
    *(".gb", ".gbk", ".gbff", ".genbank", ".embl"),
    *(".xlsx", ".ods", ".parquet", ".feather", ".arrow", ".h5", ".hdf5", ".nc", ".sqlite"),
    *(".npy", ".npz", ".pkl", ".pickle", ".rds", ".rdata", ".mat"),
    *(".jsonl", ".ndjson", ".xml", ".html", ".yaml", ".yml", ".toml"),
    *(".jpg", ".jpeg", ".gif", ".tif", ".tiff", ".eps", ".zip", ".tar", ".tgz", ".7z"),
)


def extension(path: str | None) -> str:
    """The extension in lower case, under that of any compression."""
    stem, last = os.path.splitext((path or "").lower())
    return os.path.splitext(stem)[1] if last in COMPRESSED else last


def refuse_other_formats(path: str | None, written: Collection[str], remedy: str) -> None:
    """Refuse a name that stands for a format which is not among those `written`."""
    ending = extension(path)
    if ending in _KNOWN and ending not in written:
        raise UsageError(f"{path}: this output cannot be written as {ending}; {remedy}")
