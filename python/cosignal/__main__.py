"""`python -m cosignal`."""

from cosignal._cli import main

if __name__ == "__main__":
    raise SystemExit(main())
