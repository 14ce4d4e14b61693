"""Scenarios into counts."""
