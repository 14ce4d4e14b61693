"""Rival accounts of why two cohorts differ: their model, their fit and their simulation."""
