"""Only the old place of a released name."""
