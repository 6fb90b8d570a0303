"""Lost sales with a lead time, where the inventory position no longer sums up the state.

`model` says what one cycle does, `bellman` optimises over it, `chain` follows a given policy
through it, and `simple_rule` searches among (s, S) policies.
"""
