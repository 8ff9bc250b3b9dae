"""Millwright: what to maintain, when, and how many spares to hold."""
