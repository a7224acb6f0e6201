"""`python -m wearcast`."""

from wearcast.cli import main

main()
