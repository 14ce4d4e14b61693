"""Moved to `kcor.analysis.verdict`."""

from kcor.analysis.verdict import FEW_EVENTS as FEW_EVENTS
