"""Lost sales with a lead time, where the inventory position no longer sums up the state.

`model` says what one cycle does, `bellman` optimises over it, `finite_horizon` runs that recursion
as the paper does, `chain` follows a given policy, and `simple_rule` searches among (s, S) policies.
"""
