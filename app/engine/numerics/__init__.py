"""Numerical tools that know no decision: quadrature, roots, minima and exact ties."""
