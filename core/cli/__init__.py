"""The command line. Its flags and outputs are a contract: add to them, and change none."""

import os
import sys
from collections.abc import Sequence

from core.cli.arguments import build_parser
from core.errors import InputError


def main(arguments: Sequence[str]) -> int:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            # A Windows pipe would otherwise take the local code page, which has no σ and no Chinese.
            stream.reconfigure(encoding="utf-8", errors="replace")
    flags = build_parser().parse_args(arguments)
    from core.cli.commands import run

    try:
        run(flags)
    except InputError as error:
        print(f"wearline: {error.message}{f' ({error.flag})' if error.flag else ''}", file=sys.stderr)
        return 2
    except MemoryError:
        print("wearline: There is not enough memory for these data. Leave out some readings.", file=sys.stderr)
        return 2
    except BrokenPipeError:  # the reader has seen enough, as `head` does
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except KeyboardInterrupt:
        return 130
    return 0
