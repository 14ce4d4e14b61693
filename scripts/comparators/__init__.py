"""Standard two-group survival methods, computed from counts."""
