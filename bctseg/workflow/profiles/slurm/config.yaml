# For snakemake-executor-plugin-slurm. To change a value, give it on the command line,
# or copy this folder and name the copy with --profile.
executor: slurm
jobs: 100
latency-wait: 60
# A job that runs out of memory or time is tried again with more of both.
retries: 2
default-resources:
  mem_mb: 4000 * attempt
  runtime: 30 * attempt ** 2
  # slurm_account: my-account
  # slurm_partition: my-partition
