"""Tools for policies that act on a unit's age: knots, integrals over age, and global minima."""
