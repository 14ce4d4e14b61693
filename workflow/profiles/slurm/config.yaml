executor: slurm
jobs: 100
# Trivial rules run on the submitting host.
local-cores: 2
# Outputs can take a while to show on a shared file system.
latency-wait: 60
# For a job that went down with its node, where SLURM does not queue it again itself.
retries: 1

# Small jobs share a submission: this many of each group. The plugin runs them one by one, so
# a submission takes one core, and the sum of their times.
group-components: {studies: 8, examples: 6, registry: 4, figures: 10}
cores: 1

# squeue needs no accounting, but forgets a job MinJobAge after its end, and the plugin lets up to
# 180 s pass between checks. It turns to sacct if MinJobAge is below three times the value here,
# so that must exceed 60. `make` shortens it on a cluster that remembers for long enough.
slurm-status-command: squeue
slurm-init-seconds-before-status-checks: 70
slurm-pass-command-as-script: true
# If the cluster needs an account or a partition:
#   default-resources: {slurm_account: NAME, slurm_partition: NAME}
