"""The interface of maintenance policies, with their evaluation and search."""
