"""The standard methods that the paper sets beside KCOR: one file each, and nothing else.

A file defines `COMPARATOR`, and config/studies.yaml names the file as a `model`.
"""
