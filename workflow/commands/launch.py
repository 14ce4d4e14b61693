"""Snakemake's command line, with less waiting at either end."""

import gc
import threading

# Snakemake's imports make no garbage, and looking for some is a fifth of their time.
gc.set_threshold(200_000)

from snakemake.cli import main  # noqa: E402

try:
    main()
finally:
    gc.freeze()  # Or Python would search all that is loaded for garbage as it exits.
    # The limit on the rate of jobs leaves timers, which would hold up the exit.
    for thread in threading.enumerate():
        if isinstance(thread, threading.Timer):
            thread.cancel()
