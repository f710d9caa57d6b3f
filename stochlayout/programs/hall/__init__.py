"""The mixed-integer program of a hall, in which positions are continuous."""
