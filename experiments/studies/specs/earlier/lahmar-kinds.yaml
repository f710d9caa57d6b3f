# Lahmar and Benjaafar (2005), tables 1 and 2. Their distributed layout is the dynamic plan, `cost`.
format: 1
name: "Lahmar and Benjaafar: kinds of layout, and bounds"
generator: lahmar
replications: 16
settings: {iterations: 16}
measures:
  [cost, partly_distributed_cost, functional_cost, random_cost, lb1, ub1, ub2, lb2, robustness_gap,
   cost/partly_distributed_cost, cost/functional_cost, cost/random_cost, cost/lb1, cost/lb2, lb1/lb2, ub1/lb1]
plots:
  - {y: [functional_cost, random_cost, partly_distributed_cost, ub1, ub2, cost, lb1, lb2]}
paper:
  replications: 26
  settings: {machines: 8, copies: 8, iterations: 64}
