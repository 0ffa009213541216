#!/bin/sh
# The state of a SLURM job, in Snakemake's words. Without it, a killed job would seem to run forever.
# sbatch --parsable prints "ID" or "ID;CLUSTER".
state=$(sacct --jobs "${1%%;*}" --allocations --noheader --parsable2 --format State | head -n 1)
case $state in
    COMPLETED) echo success ;;
    BOOT_FAIL | CANCELLED* | DEADLINE | FAILED | NODE_FAIL | OUT_OF_MEMORY | PREEMPTED | TIMEOUT)
        echo failed ;;
    *) echo running ;;
esac
