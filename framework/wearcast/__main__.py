"""The process of the `wearcast` command, and of `python -m wearcast`."""

import atexit
import gc

_OBJECTS_BETWEEN_COLLECTIONS = 200_000


def main() -> None:
    # Searching freshly imported modules for garbage would take a sixth of a small run.
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)
    from wearcast import cli

    cli.main()


if __name__ == "__main__":
    main()
