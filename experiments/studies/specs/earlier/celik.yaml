# Çelik, Efeoğlu and Süral, tables 3 and 4. The paper's size also uses their method: increasing flows,
# and a shortest path over the listed layouts.
format: 1
name: "Çelik, Efeoğlu and Süral: travel, waiting and moves against relocation cost"
generator: celik
replications: 6
settings: {method: search, iterations: 16, scenarios: 3}
factors:
  move_cost: [1, 20, 100, 200, 1000]
  types: [3, 5]
measures: [loaded, empty, waiting, moves, cost]
baseline: {move_cost: 1}
plots:
  - {x: move_cost, y: loaded, by: types, change: true}
  - {x: move_cost, y: empty, by: types, change: true}
  - {x: move_cost, y: waiting, by: types, change: true}
  - {x: move_cost, y: moves, by: types}
paper:
  replications: 33
  settings: {method: enumerate, options.routing: increasing-flow, iterations: null, scenarios: 5}
