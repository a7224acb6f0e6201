"""The maintenance study: what a policy brings, and which is the cheapest."""
