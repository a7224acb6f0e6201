"""What policies are evaluated on, what an evaluation gives, and the search for the best one."""
