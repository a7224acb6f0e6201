"""The choke study: from a production record to erosion and remaining life."""
