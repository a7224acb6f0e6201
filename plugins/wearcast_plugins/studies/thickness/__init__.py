"""The thickness study: corrosion rates, remaining life and next inspection of a register."""
