"""Plan a study blind: nothing that leaves this package compares the cohorts' events."""
