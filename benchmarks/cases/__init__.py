"""The cases. Every module here is searched for them, unless its name starts with `_`."""
