"""The `rvg` command. Each subcommand imports its machinery only when it runs."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

from rvg import __version__


def _lab(args: argparse.Namespace) -> int:
    from rvg.course.lab import open_lab

    return open_lab(args.dir, port=args.port, browser=not args.no_browser)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="rvg", description="An executable course on random variate generation."
    )
    parser.add_argument("--version", action="version", version=f"rvg {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)

    lab = commands.add_parser("lab", help="open your own copy of the course in JupyterLab")
    lab.add_argument(
        "dir",
        nargs="?",
        type=Path,
        default=Path("my-course"),
        metavar="DIR",
        help="where your copy lives (default: my-course)",
    )
    lab.add_argument("--port", type=int, help="the port to listen on (default: Jupyter's)")
    lab.add_argument("--no-browser", action="store_true", help="only print the address to open")
    lab.set_defaults(run=_lab)

    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line and return its exit status."""
    args = _parser().parse_args(argv)
    try:
        return int(args.run(args))
    except (ValueError, OSError) as error:
        print(f"rvg: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("rvg: interrupted", file=sys.stderr)
        return 130
