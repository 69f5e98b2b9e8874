"""The editors at the side of the window."""
