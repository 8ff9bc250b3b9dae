"""Requests, results and worker heartbeats, in SQLite or Postgres."""
