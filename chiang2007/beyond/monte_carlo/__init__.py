"""Estimates by simulation."""
