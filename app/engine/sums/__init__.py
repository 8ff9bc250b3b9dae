"""Tools for sums of independent amounts: of damage, of wear, and of lives."""
