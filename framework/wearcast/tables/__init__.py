"""Reading users' files, and units of measure."""
