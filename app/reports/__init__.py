"""Results as people read them: charts, the schedule report, exports and the home page."""
