"""A small simulated genome with two islands, and annotation for it."""

from functools import cache

import numpy as np

from validation._bacteria import codon_genome, planted

ISLANDS = [(150_031, 170_030), (420_071, 432_070)]
TRNA = "GCCCGGATAGCTCAGTCGGTAGAGCAGGGGATTGAAAATCCCCGTGTCCTTGGTTCGATTCCGAGTCCGGGCACCA"
"""For phenylalanine, in E. coli."""


@cache
def _bases():
    inserts = [("a", codon_genome(1, 20_000, 0.4)), ("b", codon_genome(2, 12_000, 0.55))]
    return planted(codon_genome(0, 568_017), [150_030, 400_070], inserts)[0]


def bases():
    return _bases().copy()


def letters(codes):
    return np.frombuffer(b"ACGT".ljust(256, b"N"), np.uint8)[codes].tobytes().decode()


GFF = """##gff-version 3
chr\t.\tCDS\t1000\t2000\t.\t+\t0\tID=c0;gene=dnaA
chr\t.\ttRNA\t149500\t149575\t.\t+\t.\tID=t1;gene=thrW;product=tRNA-Thr
chr\t.\tgene\t151000\t152200\t.\t-\t.\tID=g1;Name=intA
chr\t.\tCDS\t151000\t152200\t.\t-\t0\tID=c1;Parent=g1;product=phage integrase%2C putative
chr\t.\tCDS\t160000\t160300\t.\t+\t0\tID=c2;locus_tag=X_2;product=IS3 family transposase
chr\t.\tCDS\t160300\t161000\t.\t+\t0\tID=c2;locus_tag=X_2;product=IS3 family transposase
chr\t.\trRNA\t421000\t429000\t.\t+\t.\tID=r1;gene=rrlA;product=23S ribosomal RNA
"""
