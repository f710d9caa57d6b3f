"""The plant, the scenario tree and the plan, and their arrays."""
