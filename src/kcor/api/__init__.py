"""The public functions, and the path that the command shares: request, load, run and write."""
