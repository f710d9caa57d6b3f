# Four ways of planning are priced on the same fresh paths of demand: for the mean, for the mean again at each
# branch, with scenarios but settled today, and with triggers. The plants have 330 layouts, so every solve is exact.
format: 1
name: Value of the stochastic solution and of adapting, on fresh demand
generator: invest
replications: 16
settings:
  branching: [3, 2]
  paths: 100
factors:
  persistence: [0, 0.5, 0.9]
  spread: [0.2, 0.5]
  price: [0.25, 0.5, 1]
measures:
  - fresh_vss/fresh_cost
  - value_of_adapting/fresh_cost
  - value_over_replanning/fresh_cost
  - fresh_cost
  - cost
  - equipment
plots:
  - {x: price, y: fresh_vss/fresh_cost, by: spread}
  - {x: price, y: value_of_adapting/fresh_cost, by: spread}
  - {x: persistence, y: value_of_adapting/fresh_cost, by: price}
  - {x: persistence, y: value_over_replanning/fresh_cost, by: price}
paper:
  replications: 100
  settings: {scenarios: 40, branching: [3, 2, 2], periods: 6, paths: 500}
  factors:
    price: [0.125, 0.25, 0.5, 1, 2]
