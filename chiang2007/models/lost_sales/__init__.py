"""Lost sales with a lead time, eqs. (17)-(19): the inventory position no longer sums up the state.

The paper has τ ≤ m and stops its recursion by a rule of thumb. Open orders, random lead times, the
certificate and the price of a given policy are ours.
"""
