"""The kinds of study. Each has its keys, its computation and its report."""
