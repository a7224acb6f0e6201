"""From a study to a stored run and its report."""
