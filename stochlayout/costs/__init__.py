"""What layouts cost: each term, and `price`."""
