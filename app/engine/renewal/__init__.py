"""Renewal equations: what a run of lives, one after another, adds up to."""
