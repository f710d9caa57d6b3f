"""The method `enumerate`: list the layouts, prune them by bounds, and take the shortest path."""
