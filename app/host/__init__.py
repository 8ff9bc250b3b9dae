"""What the machine offers: its cores, and places to keep compiled code."""
