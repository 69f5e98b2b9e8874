"""All that runs without a screen. These modules are internal: scripts use the command line."""

VERSION = "1.0.0"
