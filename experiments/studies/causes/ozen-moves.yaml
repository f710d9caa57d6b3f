# The moves of Özen's own method, with a tenth of the trials of his thesis, beside those of the search.
format: 1
name: "Özen: moves by method"
generator: ozen
replications: 3
settings: {copies: 8}
factors:
  solver:
    search: {method: search, iterations: 8}
    dsalab: {method: dsalab, iterations: 6000000}
  move_cost: [1, 50]
measures: [moves, cost]
baseline: {solver: search}
