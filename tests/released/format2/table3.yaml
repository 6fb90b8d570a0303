# Table 3: backorders per unit, against Hadley and Whitin.
table: 3
demand_rate: 20 # λ, customers per cycle
size_weights: # relative weights of a customer's taking 1, 2, ... units
  Poisson: [1]
  a: [1, 1, 1, 1, 1]
cycle_days: 10
periods: [10] # m
lead_time_days: [6, 12] # τ
holding_cost: 0.1 # hc, per unit per cycle
shortage_costs: [0.15, 0.2, 1, 10] # π, per unit
fixed_costs: [0] # K
unit_cost: 10 # c
discount: 1 # α^m, per cycle
