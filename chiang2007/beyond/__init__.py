"""What we added to the paper: simple rules, fill-rate targets, simulation and a lower bound."""
