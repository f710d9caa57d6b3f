# Lahmar and Benjaafar's figures 4 and 5, measured as they do: between 48 single machines, of which each type's stand
# in 1, 2, 4 or 8 groups. `lahmar-relocation` takes each group for one location.
format: 1
name: "Lahmar and Benjaafar: cost against groups of single machines"
generator: lahmar
replications: 5
settings: {machines: 8, copies: 8, periods: 3, iterations: 8}
factors:
  split:
    1: {layout: changing_functional}
    2: {layout: changing_partly_distributed, groups: 2}
    4: {layout: changing_partly_distributed, groups: 4}
    8: {layout: dynamic}
  new_routes: [0, 1]
  move_cost: [1, 120]
measures: [cost, moves]
baseline: {split: 1}
