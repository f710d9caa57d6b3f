# `lahmar-routing`, with the robustness gap measured between single machines in 1, 2 and 4 groups.
# Moves are free, so a ratio of a kind's fixed cost to its changing cost is 1 plus that kind's gap.
format: 1
name: "Lahmar and Benjaafar: robustness gap against groups, as routes change"
generator: lahmar-routing
replications: 8
settings: {move_cost: 0, iterations: 8}
factors:
  shared_trips: [4, 0]
measures:
  [functional_cost/changing_functional_cost, partly_distributed_cost/changing_partly_distributed_cost, robustness_gap]
