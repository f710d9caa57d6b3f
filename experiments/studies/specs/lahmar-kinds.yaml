# Lahmar and Benjaafar (2005), tables 1 and 2. Their distributed layout is the dynamic plan, `cost`, and their other
# kinds may change between periods too. They do not say whether routes change, so `new_routes` tries both.
format: 1
name: "Lahmar and Benjaafar: kinds of layout, and bounds"
generator: lahmar-sample
replications: 48
settings: {iterations: 8}
factors:
  new_routes: [0, 1]
measures:
  [robustness_gap, cost/lb1, cost/lb2, lb1/lb2, ub1/lb1, cost/changing_functional_cost,
   cost/changing_partly_distributed_cost, cost/changing_random_cost, cost/functional_cost,
   cost/partly_distributed_cost, cost/random_cost, cost]
plots:
  - {x: new_routes, y: robustness_gap}
  - {x: new_routes, y: [cost/changing_partly_distributed_cost, cost/changing_random_cost, cost/changing_functional_cost]}
paper:
  replications: 200
  settings: {iterations: 64}
