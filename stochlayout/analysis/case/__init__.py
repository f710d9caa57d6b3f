"""The business case: what a plan, each of its changes and the user's own proposals save."""
