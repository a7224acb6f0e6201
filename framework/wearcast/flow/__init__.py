"""From what a field reports to the conditions that the models take."""
