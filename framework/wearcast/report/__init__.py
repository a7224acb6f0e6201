"""Reports, drawn from a run alone.

The module of each kind of study gives `brief(run)`, the answer that opens the report and that the
terminal shows, and `sections(run)`, the rest.
"""
