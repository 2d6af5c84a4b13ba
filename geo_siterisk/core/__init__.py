"""What every layer shares: grid, units, findings and errors."""
