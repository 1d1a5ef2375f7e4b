"""The stabilizer."""
