"""Selection or harm: what a third cohort, and the weeks before enrollment, can tell."""
