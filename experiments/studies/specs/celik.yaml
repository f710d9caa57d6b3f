# Çelik, Efeoğlu and Süral, tables 3 and 4: increasing flows, no trips to or from the door, and a given first layout.
# Their dearest move, at 1,000, is meant to be prohibitive; on our floor that takes the last level.
# The quick size places the copies by a search, and the paper's size by their shortest path over the listed layouts.
format: 1
name: "Çelik, Efeoğlu and Süral: travel, waiting and moves against relocation cost"
generator: celik
replications: 16
settings: {method: increasing-flow, iterations: 8, scenarios: 3, door_trips: false, start: random}
factors:
  move_cost: [1, 20, 100, 200, 1000, 1000000]
  types: [3, 5]
measures: [loaded, empty, empty_trip, waiting, moves, cost, loaded/increasing_flow_loaded]
baseline: {move_cost: 1}
plots:
  - {x: move_cost, y: loaded, by: types, change: true}
  - {x: move_cost, y: empty_trip, by: types, change: true}
  - {x: move_cost, y: waiting, by: types, change: true}
  - {x: move_cost, y: moves, by: types}
paper:
  replications: 33
  settings: {method: enumerate, options.routing: increasing-flow, iterations: null, scenarios: 5}
