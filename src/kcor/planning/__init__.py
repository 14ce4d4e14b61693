"""Plan a study blind. Nothing here sees a cohort's own events, only those of everyone together."""
