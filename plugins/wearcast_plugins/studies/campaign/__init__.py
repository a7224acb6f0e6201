"""The campaign study: which vessel windows to book, and which jobs go in each."""
