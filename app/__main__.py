"""`python -m app` is the `millwright` command."""

from app.cli import main

if __name__ == "__main__":
    main()
