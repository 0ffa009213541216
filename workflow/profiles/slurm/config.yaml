# snakemake -s workflow/Snakefile --profile workflow/profiles/slurm --config inputs=genome.fa
# Add your site's --account and --partition to sbatch.
executor: cluster-generic
cluster-generic-submit-cmd: >-
  mkdir -p slurm-logs && sbatch --parsable --job-name=bctseg-{rule}
  --cpus-per-task={threads} --mem={resources.mem_mb} --time={resources.runtime}
  --output=slurm-logs/%j.log
cluster-generic-status-cmd: status.sh
cluster-generic-cancel-cmd: scancel
jobs: 100
latency-wait: 60
# A job that runs out of memory or time is tried again with more of both.
retries: 2
default-resources:
  mem_mb: 4000 * attempt
  runtime: 30 * attempt ** 2
