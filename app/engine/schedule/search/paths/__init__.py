"""Each asset by itself: its rules as a network over days, and the cheapest path through it."""
