"""Values along chromosomes: bedGraph, BED, WIG, bigWig, samtools depth and CNVkit."""
