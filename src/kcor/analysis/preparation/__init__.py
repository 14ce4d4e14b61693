"""What is settled before anything is estimated: cohorts, strata, schedules, read-outs and pools."""
