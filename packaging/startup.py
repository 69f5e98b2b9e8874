"""Runs in the bundle before the program does."""

import os

# A frozen matplotlib has no lasting cache, so it would read every font on the PC at each start. It needs only its own.
os.environ["MPL_IGNORE_SYSTEM_FONTS"] = "1"
