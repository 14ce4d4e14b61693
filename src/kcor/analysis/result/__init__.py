"""The types of a finished result. All that the layers above `analysis` know, they read here."""
