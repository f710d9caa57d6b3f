"""The flows of one scenario on one layout: the routing LP, its repricing, and level loads."""
