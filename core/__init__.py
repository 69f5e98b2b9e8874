"""All that runs without a screen. These modules are internal: scripts use the command line."""

import os

VERSION = "1.0.0"

# Threads would add sums up in an order that depends on the number of cores, and they slow our small matrices down.
os.environ["OPENBLAS_NUM_THREADS"] = "1"
