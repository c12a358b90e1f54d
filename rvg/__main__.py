"""`python -m rvg` is the `rvg` command."""

from rvg.course.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
