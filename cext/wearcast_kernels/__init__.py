"""The compiled core. Each private extension stands behind a module that validates its input."""
