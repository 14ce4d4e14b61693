"""One plot style, and the panels that the paper and `Analysis.plot` share."""
