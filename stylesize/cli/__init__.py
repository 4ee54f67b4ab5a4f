"""Internal. The command line; its commands and flags are public, and listed in docs/commands.md."""

import sys
from collections.abc import Sequence

from stylesize.cli.parser import build_parser
from stylesize.messages import InputError


def main(arguments: Sequence[str] | None = None) -> int:
    options = build_parser().parse_args(arguments)
    from stylesize.reading import Question  # slow, so only after --help has had its turn

    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")  # a Windows console may lack β
    try:
        options.run(options)
    except Question as question:
        print(
            f"stylesize: {question if hasattr(options, question.key) else question.without_flags}",
            file=sys.stderr,
        )
        return 2
    except InputError as problem:
        print(f"stylesize: {problem}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    return 0
