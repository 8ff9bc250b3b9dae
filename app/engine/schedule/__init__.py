"""On which days should each asset of a fleet be served? `solve` is the way in."""
