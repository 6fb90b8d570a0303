"""Lost sales at any size, by simulation on common random numbers.

`sample` draws paths and plays policies on them, and `estimator` turns paths into costs. `search`
finds a good policy with those, and `estimate` prices it afresh.
"""
