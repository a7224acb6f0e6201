"""Monte Carlo simulation of a rule of inspection, on any process or fit."""
