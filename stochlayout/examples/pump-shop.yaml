# A shop with two families of products, whose good and bad years come in runs. The plan reacts to them.
#
# A period is a year of two shifts, in hours. Distances are in metres. All figures were made up for this example.
format: 1
name: Pump shop
periods: 6
period_names: [2027, 2028, 2029, 2030, 2031, 2032]
period_length: 3600
currency: EUR
discount_rate: 0.08
floor:
  grid: {rows: 2, columns: 3, cell: [12, 10]}
machines:
  - {name: dock, fixed_at: [A1]}
  - {name: saw, move_cost: 600}
  - {name: lathe, move_cost: 1200}
  - {name: grinder, move_cost: 1500}
  - {name: mill, move_cost: 1200}
  - {name: drill, move_cost: 400}
products:
  - name: shaft
    family: turned
    route: [dock, saw: 0.1, lathe: 0.2, grinder: 0.1, dock]
    demand: {lognormal: {mean: 1200, sd: 600}}
    subcontract_cost: 90
  - name: sleeve
    family: turned
    route: [dock, lathe: 0.1, grinder: 0.1, lathe: 0.1, dock]
    demand: {lognormal: {mean: 800, sd: 400}}
    subcontract_cost: 70
  - name: casing
    family: cast
    route: [dock, mill: 0.3, drill: 0.1, mill: 0.1, dock]
    demand: {lognormal: {mean: 1300, sd: 650}}
    subcontract_cost: 120
  - name: cover
    family: cast
    route: [dock, drill: 0.1, mill: 0.1, dock]
    demand: {lognormal: {mean: 900, sd: 450}}
    subcontract_cost: 60
persistence: 0.9
correlations:
  - {products: turned, value: 0.8}
  - {products: cast, value: 0.8}
current_layout: {A1: dock, B1: lathe, C1: grinder, A2: mill, B2: drill, C2: saw}
costs: {loaded: 0.5}
