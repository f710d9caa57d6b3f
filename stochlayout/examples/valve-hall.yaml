# A hall with footprints, pillars and aisles, whose machines still stand where a fading product wanted them.
#
# Every figure was made up for this example. Lengths are in metres and times in minutes; a period is a year
# of two shifts. A trip is one pallet on a forklift.
format: 1
name: Valve works
currency: €
periods: 3
period_names: [Year 1, Year 2, Year 3]
period_length: 210000
discount_rate: 0.08
floor:
  hall:
    width: 52
    depth: 30
    obstacles:
      - {name: office, x: 0, y: 24, width: 8, depth: 6}
      - {name: switch room, x: 47, y: 0, width: 5, depth: 5}
      - {name: pillar B2, x: 13, y: 14.7, width: 0.6, depth: 0.6}
      - {name: pillar B3, x: 21, y: 14.7, width: 0.6, depth: 0.6}
      - {name: pillar B4, x: 31, y: 14.7, width: 0.6, depth: 0.6}
      - {name: pillar B5, x: 39, y: 14.7, width: 0.6, depth: 0.6}
    zones:
      - {name: extraction, x: 24, y: 23.5, width: 28, depth: 6.5}
  junctions:
    - {name: south-west, x: 6.5, y: 8}
    - {name: south, x: 26, y: 8}
    - {name: south-east, x: 45.5, y: 8}
    - {name: north-west, x: 6.5, y: 22}
    - {name: north, x: 26, y: 22}
    - {name: north-east, x: 45.5, y: 22}
  aisles:
    - {path: [south-west, south-east, north-east, north-west, south-west], width: 3}
    - {path: [south, north], width: 2, one_way: true}
machines:
  - {name: goods in, width: 5, depth: 5, fixed_at: [{x: 0, y: 8.5, width: 5, depth: 5}]}
  - {name: dispatch, width: 5, depth: 5, fixed_at: [{x: 0, y: 16, width: 5, depth: 5}]}
  - {name: saw, width: 5, depth: 2.5, clearance: 0.6, move_cost: 1200, move_cost_per_distance: 10}
  - {name: lathe, count: 3, width: 4.5, depth: 2.5, clearance: 0.8, move_cost: 3500, move_cost_per_distance: 20}
  - {name: mill, count: 2, width: 5, depth: 4, clearance: 0.8, move_cost: 7000, move_cost_per_distance: 30}
  - {name: drill, width: 3, depth: 2.5, clearance: 0.6, move_cost: 900, move_cost_per_distance: 10}
  - {name: grinder, width: 4, depth: 3, clearance: 0.8, move_cost: 5000, move_cost_per_distance: 20}
  - {name: welder, width: 5, depth: 4, clearance: 1, allowed_at: [extraction], move_cost: 3000}
  - {name: paint booth, width: 8, depth: 5, clearance: 1, allowed_at: [extraction], move_cost: 28000}
  - {name: washer, width: 4, depth: 3, clearance: 0.6, move_cost: 2500}
  - {name: assembly, count: 2, width: 6, depth: 4, clearance: 0.5, move_cost: 1000}
  - {name: test rig, width: 4, depth: 3.5, clearance: 1, move_cost: 4000}
  - {name: packing, area: 24, max_aspect: 2, clearance: 0.5, move_cost: 600}
products:
  - name: gate valve  # on its way out
    load: 8
    route: [goods in, mill: 12, drill: 4, welder: 7, paint booth: 4, assembly: 9, test rig: 3, packing, dispatch]
    demand:
      - pert: {low: 9000, likely: 12000, high: 14000}
      - pert: {low: 4000, likely: 8000, high: 11000}
      - pert: {low: 1000, likely: 4000, high: 8000}
  - name: ball valve  # takes over, though nobody knows how fast
    load: 6
    route: [goods in, saw: 2, lathe: 7.5, grinder: 3.5, washer: 2, assembly: 5, test rig: 2.5, packing, dispatch]
    demand:
      - pert: {low: 16000, likely: 22000, high: 30000}
      - pert: {low: 18000, likely: 30000, high: 42000}
      - pert: {low: 20000, likely: 36000, high: 48000}
  - name: flange
    load: 20
    route: [goods in, saw: 1.5, lathe: 4, drill: 2.5, washer: 1, packing, dispatch]
    demand: {pert: {low: 20000, likely: 30000, high: 38000}}
  - name: manifold
    load: 10
    route: [goods in, saw: 3, mill: 16, washer: 2, test rig: 4, packing, dispatch]
    demand: {pert: {low: 3000, likely: 6000, high: 11000}}
rules:
  max_utilization: {lathe: 0.85, mill: 0.85, assembly: 0.85}  # so that like machines share the work
costs: {loaded: 0.03, empty: 0.02}
current_layout:
  goods in: {machine: goods in, x: 0, y: 8.5, width: 5, depth: 5}
  dispatch: {machine: dispatch, x: 0, y: 16, width: 5, depth: 5}
  mill 1: {machine: mill, x: 9, y: 2.5, width: 5, depth: 4}
  mill 2: {machine: mill, x: 15.5, y: 2.5, width: 5, depth: 4}
  drill: {machine: drill, x: 22, y: 4, width: 3, depth: 2.5}
  saw: {machine: saw, x: 38, y: 4, width: 5, depth: 2.5}
  lathe 1: {machine: lathe, x: 9, y: 9.5, width: 4.5, depth: 2.5}
  lathe 2: {machine: lathe, x: 14.5, y: 9.5, width: 4.5, depth: 2.5}
  lathe 3: {machine: lathe, x: 33, y: 9.5, width: 4.5, depth: 2.5}
  grinder: {machine: grinder, x: 20, y: 9.5, width: 4, depth: 3}
  washer: {machine: washer, x: 47, y: 12, width: 3, depth: 4}
  welder: {machine: welder, x: 37, y: 23.5, width: 5, depth: 4}
  paint booth: {machine: paint booth, x: 27, y: 23.5, width: 8, depth: 5}
  assembly 1: {machine: assembly, x: 17, y: 23.5, width: 6, depth: 4}
  assembly 2: {machine: assembly, x: 17.5, y: 16.5, width: 6, depth: 4}
  test rig: {machine: test rig, x: 10, y: 23.5, width: 4, depth: 3.5}
  packing: {machine: packing, x: 33, y: 16.5, width: 6, depth: 4}
