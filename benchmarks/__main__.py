"""`python -m benchmarks [NAME...]` runs some benchmarks, or all but the long one, `build`."""

import os
import sys
from importlib import import_module

# Aggregation comes first: a child process's peak memory is never below its parent's.
NAMES = ("aggregation", "bootstrap", "cox", "analyze", "strata", "growth", "build")

# Set before NumPy loads, so that the bootstrap is timed on one core.
os.environ["OPENBLAS_NUM_THREADS"] = "1"
if unknown := set(sys.argv[1:]) - set(NAMES):
    sys.exit(f"error: there is no benchmark {unknown.pop()}; there are: {', '.join(NAMES)}")
for name in sys.argv[1:] or [name for name in NAMES if name != "build"]:
    import_module(f"benchmarks.{name}").run()
