"""The reproduction: the paper's problems, its printed numbers, and how ours compare."""
