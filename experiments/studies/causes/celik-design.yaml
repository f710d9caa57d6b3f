# The study `celik` with one thing changed at a time, between nearly free moves and prohibitive ones.
format: 1
name: "Çelik, Efeoğlu and Süral: what the rise in cost depends on"
generator: celik
replications: 6
settings: {method: increasing-flow, iterations: 8, scenarios: 3, door_trips: false, start: random, types: 5}
factors:
  move_cost: [1, 1000000]
  design:
    free start: {start: today}
    first period's start: {start: first-period}
    door trips: {door_trips: true}
    free routing: {method: search}
measures: [loaded, empty, empty_trip, waiting, moves]
baseline: {move_cost: 1}
