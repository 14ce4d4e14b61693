"""Monte Carlo studies: many simulated data sets, and how each method fares on them."""
