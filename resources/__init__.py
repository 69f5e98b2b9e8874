"""Files that ship with the program: icons and the report template."""
