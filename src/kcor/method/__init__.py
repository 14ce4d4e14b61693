"""KCOR on arrays, with time as the last axis. Nothing here reads a file or a data frame."""
