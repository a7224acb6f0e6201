"""The hooks, the discovery of plugins, and their lookup by name."""
