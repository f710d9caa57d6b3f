"""Costs that no plan can undercut."""
