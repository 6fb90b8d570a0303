"""What we added to the paper."""
