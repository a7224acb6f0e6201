"""The blocks of a report, the style of its figures, and its HTML. A study says what it shows."""
