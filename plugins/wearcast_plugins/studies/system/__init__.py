"""The system study: the life of a network of components, from the physics of their wear."""
