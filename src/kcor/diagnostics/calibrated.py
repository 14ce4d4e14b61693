"""Moved to `kcor.fits.goodness`."""

from kcor.fits.goodness import MIN_EXPECTED as MIN_EXPECTED
