format: 1
name: Small shop
periods: 2
period_length: 480
floor:
  grid: {rows: 1, columns: 3}
machines:
- {name: lathe, move_cost: 5}
- {name: mill, move_cost: 5}
- name: door
  fixed_at: [A1]
products:
- name: shaft
  route:
  - door
  - {lathe: 4}
  - {mill: 2}
  demand:
  - pert: {low: 30, high: 60, likely: 50}
  - 0
- name: gear
  route:
  - door
  - {mill: 3}
  - {lathe: 1}
  demand: [0, 40]
current_layout: {A1: door, B1: lathe, C1: mill}
