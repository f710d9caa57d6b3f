# `lahmar-variety`, with the robustness gap measured between single machines in 1, 2 and 4 groups.
# Moves are free, so a ratio of a kind's fixed cost to its changing cost is 1 plus that kind's gap.
format: 1
name: "Lahmar and Benjaafar: robustness gap against groups, as variety grows"
generator: lahmar-variety
replications: 8
settings: {move_cost: 0, iterations: 8}
factors:
  products: [1, 2, 8]
measures:
  [functional_cost/changing_functional_cost, partly_distributed_cost/changing_partly_distributed_cost, robustness_gap]
