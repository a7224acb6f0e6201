"""The flag `-v`, which every command takes, and which shows the library's log."""

import logging
import sys
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from wearcast.cli.output import harmless

_log = logging.getLogger("wearcast")


class _StandardError(logging.Handler):
    """It looks the stream up for each line, since a progress bar stands in for it meanwhile."""

    def emit(self, record: logging.LogRecord) -> None:
        print(*map(harmless, self.format(record).splitlines()), sep="\n", file=sys.stderr)


def _show_log(context: typer.Context, times: int) -> None:
    if not times:
        return
    if not any(isinstance(handler, _StandardError) for handler in _log.handlers):
        handler, level = _StandardError(), _log.level
        form = "%(asctime)s.%(msecs)03d %(levelname)s %(name)s: %(message)s"
        handler.setFormatter(logging.Formatter(form, "%H:%M:%S"))
        _log.addHandler(handler)
        context.find_root().call_on_close(lambda: _log.removeHandler(handler))
        context.find_root().call_on_close(lambda: _log.setLevel(level))
    _log.setLevel(min(_log.getEffectiveLevel(), logging.INFO if times == 1 else logging.DEBUG))


def _flag() -> Any:
    """Typer makes a flag only from the signature of a command."""
    holder, words = typer.Typer(add_completion=False), "Log each step; -vv adds detail."
    option = typer.Option(
        "--verbose", "-v", count=True, show_default=False, callback=_show_log, help=words
    )

    @holder.command()
    def _command(verbose: Annotated[int, option] = 0) -> None: ...

    flag = typer.main.get_command(holder).params[0]
    flag.expose_value = False
    return flag


class VerboseGroup(TyperGroup):
    """Gives the flag to itself and to every command below it, so that it may stand anywhere."""

    def __init__(self, **settings: Any) -> None:
        super().__init__(**settings)
        flag = _flag()
        commands: list[Any] = [self]
        for command in commands:  # the list grows as commands are found
            commands += getattr(command, "commands", {}).values()
            command.params.append(flag)
