"""Renewal equations: what a run of lives, or of shocks, adds up to.

`lives` has the life left at an age. The sums stand on two lattices, since neither serves all:

- Linear: a value is shared between its two neighbours, which keeps the mean. Masses stay positive
  and an error stays beside its kink, so it suits timetables and batches. It is of second order,
  and is extrapolated. `moments` uses it for many units at whole days, `function` for a new unit
  at any age, with the density that an optimum needs.
- Cubic (`cubic_lattice`): three moments are kept, so it is of fourth order even where the step is
  far wider than a value, as when a life holds thousands of shocks. `measure` uses it for the
  renewal measure of a mixture, `powers` for the sum of exactly k lives.

There are two ways to sum 1 / (1 - F). `sequences` inverts the series, exact to rounding, as rare
visits and long horizons need. `transform` takes one damped transform, which gives up four digits
and is several times quicker on a batch of short grids.

Where a repair leaves part of the age, lives are not independent: `partial_repair` steps through
them.
"""
