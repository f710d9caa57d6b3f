# The study `celik` with a vehicle that is ten times as slow, so that units queue for it. The paper gives no speed.
format: 1
name: "Çelik, Efeoğlu and Süral: waiting for a slow vehicle"
generator: celik
replications: 6
settings:
  {method: increasing-flow, iterations: 8, scenarios: 3, door_trips: false, start: random, types: 5, transport.speed: 10}
factors:
  move_cost: [1, 200, 1000000]
measures: [loaded, waiting, loaded_utilization, empty_utilization]
baseline: {move_cost: 1}
