# Snakemake applies this profile to every run in this folder, with or without another profile.

# The Snakefile holds a lock that a killed run cannot leave behind.
nolock: true
rerun-incomplete: true
# The jobs are many and small, so a solver would cost more than it gains.
scheduler: greedy
show-failed-logs: true
