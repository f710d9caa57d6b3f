"""The scenario tree and its samplers."""
