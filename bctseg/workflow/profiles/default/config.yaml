# Snakemake reads this by itself. The same command then resumes a run that was killed.
rerun-incomplete: true
keep-going: true
