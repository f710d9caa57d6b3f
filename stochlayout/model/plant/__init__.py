"""The plant: its floor, machines, products, demand and rules."""
