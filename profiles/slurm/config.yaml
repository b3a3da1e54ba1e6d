# pip install snakemake-executor-plugin-slurm, then: snakemake all --profile profiles/slurm
# Each job's memory and run time come from its instances' sizes; see workflow/rules/runs.smk.
executor: slurm
jobs: 100
retries: 1  # For a lost node. The runs themselves are retried by their rule, with more memory and time.
latency-wait: 60
default-resources:
  mem_mb: 1000
  runtime: 30
  # slurm_partition: your-partition
  # slurm_account: your-account
