# A shop whose lathe is nearly full, and whose orders for shafts may grow or not. It pays to wait and see.
#
# A period is a year of two shifts, in hours. Distances are in metres. The figures were made up to show that.
format: 1
name: Shaft shop
periods: 6
period_names: [2027, 2028, 2029, 2030, 2031, 2032]
period_length: 3600
currency: EUR
discount_rate: 0.08
floor:
  grid: {rows: 2, columns: 3, cell: [12, 10]}
machines:
  - {name: dock, fixed_at: [A1]}
  - {name: saw, move_cost: 1500}
  - {name: lathe, max_count: 2, purchase_cost: 90000, resale_value: 30000, upkeep_cost: 6000, move_cost: 4000}
  - {name: mill, move_cost: 4000}
  - {name: grinder, move_cost: 5000}
products:
  - name: shaft
    route: [dock, saw: 0.1, lathe: 1.5, grinder: 0.4, dock]
    demand:
      - {lognormal: {mean: 1300, sd: 450}}
      - {lognormal: {mean: 1600, sd: 750}}
      - {lognormal: {mean: 1800, sd: 950}}
      - {lognormal: {mean: 1900, sd: 1050}}
      - {lognormal: {mean: 1900, sd: 1050}}
      - {lognormal: {mean: 1900, sd: 1050}}
    subcontract_cost: 90
    persistence: 0.9
  - name: body
    route: [dock, saw: 0.1, mill: 1.2, lathe: 0.6, dock]
    demand: {normal: {mean: 2000, sd: 150}}
    subcontract_cost: 140
current_layout: {A1: dock, B1: saw, C1: mill, B2: lathe, A2: grinder}
costs: {loaded: 0.05}
