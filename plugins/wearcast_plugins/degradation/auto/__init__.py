"""The default model: an average of the installed ones, weighted by cross-validation."""
