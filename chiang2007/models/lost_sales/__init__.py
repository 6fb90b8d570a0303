"""Lost sales with a lead time, where the inventory position no longer sums up the state.

The exact methods, in reading order:

    model           what one cycle does
    grid            which states and orders are tried
    sweep           one cycle of the recursion (17)-(19), in every state
    finite_horizon  that recursion, run as the paper runs it
    bellman         its fixed point and certificate, with `anderson` to get there sooner
    chain           the cost of a given policy
    simple_rule     the best (s, S) policy
    work            how long all that will take

Where it would take too long, `estimate` finds an (s, S) policy by simulation. It uses the rest:
`windows`, `sample`, `trial`, `search` and `bound`.
"""
