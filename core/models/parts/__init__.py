"""What some of the models share, and the parts of those too large for one file."""
