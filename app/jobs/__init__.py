"""The queue of schedule jobs and the worker that runs them."""
