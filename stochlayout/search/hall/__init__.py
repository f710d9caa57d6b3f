"""The search in a hall."""
