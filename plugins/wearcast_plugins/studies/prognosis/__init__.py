"""The prognosis study: remaining life from measured wear."""
