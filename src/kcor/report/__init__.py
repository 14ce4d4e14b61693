"""Formats a finished result as words, tables, plots and pages. It estimates nothing."""
