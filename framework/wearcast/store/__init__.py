"""Runs, and the HDF5 files that hold them."""
