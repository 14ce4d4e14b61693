"""From counts to KCOR, on arrays whose last axis is time and whose others are replicates."""
