"""The published methods, kept true to their papers: they are the baselines."""
