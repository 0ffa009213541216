"""`python -m bctseg` is the command `bctseg`."""

from bctseg.cli.main import main

if __name__ == "__main__":
    main()
