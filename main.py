"""Starts the window, or hands a subcommand to the command line."""

import multiprocessing
import os
import sys
from pathlib import Path

COMMAND_LINE = ("analyze", "plan", "-h", "--help", "--version")


def main() -> int:
    multiprocessing.freeze_support()
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:  # as in a Windows window program
            setattr(sys, name, open(os.devnull, "w", encoding="utf-8"))  # noqa: SIM115
    arguments = sys.argv[1:]
    if arguments and arguments[0] in COMMAND_LINE:
        from core import cli

        return cli.main(arguments)
    if flag := next((word for word in arguments if word.startswith("-") and not Path(word).exists()), None):
        print(f"The window takes only a file, not {flag}. See: wearline analyze --help", file=sys.stderr)
        return 2

    from gui.system_check import obstacle

    if problem := obstacle():
        print(problem, file=sys.stderr)
        return 1

    from gui.app import run

    return run([Path(word) for word in arguments])


if __name__ == "__main__":
    sys.exit(main())
