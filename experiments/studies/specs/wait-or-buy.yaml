# Should the example `shaft-shop` buy its second lathe? Each replication samples a tree, plans on it in every way,
# and follows each plan along the same fresh paths of demand.
format: 1
name: Buy a lathe now, never, or after seeing the demand
plant: shaft-shop
replications: 8
settings:
  paths: 400
factors:
  decision:
    wait and see: {}
    settle today: {branching: [1]}
    buy now: {branching: [1], machines.lathe.min_count: 2}
    never buy: {branching: [1], machines.lathe.max_count: 1}
measures: [fresh_cost, cost, fresh_replanned_cost]
baseline: {decision: wait and see}
plots:
  - {x: decision, y: fresh_cost, change: true}
paper:
  replications: 100
  settings: {paths: 1000}
