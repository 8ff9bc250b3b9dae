"""What each upload route looks for in a table, and how rows become its request's list."""
