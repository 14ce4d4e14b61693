"""Fits, KCOR curves, intervals and verdicts, in each stratum and pooled."""
