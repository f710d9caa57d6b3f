"""The search on a floor of fixed locations."""
