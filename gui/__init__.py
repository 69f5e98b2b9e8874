"""The window. It shows and edits, and leaves every computation to core."""
