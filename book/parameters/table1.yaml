# Table 1: backorders by duration, on four clocks.
table: 1
demand_rate: 20 # λ, customers per cycle
size_weights: # relative weights of a customer's taking 1, 2, ... units
  Poisson: [1]
cycle_days: 10
periods: [10, 20, 40, 80] # m
lead_time_days: [6] # τ
holding_cost: 0.1 # hc, per unit per cycle
shortage_costs: [200, 50, 10, 5] # pc, per unit per cycle
fixed_costs: [20] # K
unit_cost: 10 # c
discount: 0.99 # α^m, per cycle
