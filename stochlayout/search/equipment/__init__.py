"""Which machines to buy and sell: a program for the counts, and moves that add or remove a copy."""
