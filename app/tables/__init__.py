"""Users' files to requests: one reader for every upload route."""
