"""The planner's page: a client of the public API."""
