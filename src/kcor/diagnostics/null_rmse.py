"""Moved to `kcor.fits.null_rmse`."""

from kcor.fits.null_rmse import BATCHES as BATCHES
