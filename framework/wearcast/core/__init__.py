"""What every layer uses: errors, arrays, options, units and parallel work."""
