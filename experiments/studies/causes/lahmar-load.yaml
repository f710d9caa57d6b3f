# The plants of `lahmar-groups` at half the utilisation that we assume, which the paper does not give. Nothing moves.
format: 1
name: "Lahmar and Benjaafar: cost against groups of single machines, with capacity to spare"
generator: lahmar
replications: 5
settings: {machines: 8, copies: 8, periods: 3, iterations: 8, utilization: 0.4}
factors:
  split:
    1: {layout: functional}
    2: {layout: partly_distributed, groups: 2}
    4: {layout: partly_distributed, groups: 4}
    8: {layout: robust}
baseline: {split: 1}
