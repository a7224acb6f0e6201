"""What plugins of every interface promise."""

import pickle
import re
import sys

from wearcast.interfaces.plugin import INTERFACE_VERSION, NAME, Plugin
from wearcast.testing.contract import require, require_refusal, through_a_run_file


def check_name_can_be_typed(plugin: Plugin) -> None:
    require(
        re.fullmatch(NAME, str(getattr(plugin, "name", ""))),
        "give the class a `name` of lower-case words joined by hyphens",
    )


def check_is_written_for_these_interfaces(plugin: Plugin) -> None:
    require(
        plugin.interface_version == INTERFACE_VERSION,
        f"this wearcast takes plugins with interface_version = {INTERFACE_VERSION}",
    )


def check_is_documented(plugin: Plugin) -> None:
    require(type(plugin).__doc__, "give the class a docstring: it is the plugin's help text")
    fields = type(plugin).model_fields
    bare = [name for name, field in fields.items() if not field.description]
    bare = [name for name in bare if (plugin.interface, name) != ("study", "kind")]
    require(not bare, f"give each option a Field(description=...); these lack one: {bare}")


def check_options_are_frozen_and_closed(plugin: Plugin) -> None:
    require(plugin.model_config.get("frozen"), "leave `frozen` set in model_config")
    require_refusal(lambda: plugin.replace(no_such_option=1), "an unknown option must be refused")
    taken = {"model", "params"} & set(type(plugin).model_fields)
    require(
        not taken or plugin.interface == "study",
        f"rename the option {taken}: a study uses that key itself",
    )


def check_options_survive_a_run_file(plugin: Plugin) -> None:
    stored = through_a_run_file(plugin.as_table())
    if plugin.interface != "study":  # whose `kind` is one of its keys
        del stored["model"]
    require(
        type(plugin)(**stored).as_table() == plugin.as_table(),
        "the plugin must be the same when it is built again from its options in a run file",
    )
    require(type(plugin).model_json_schema(), "every option needs a type that JSON can hold")


def check_pickles(plugin: Plugin) -> None:
    kind = type(plugin)
    if getattr(sys.modules.get(kind.__module__), kind.__qualname__, None) is kind:
        copy = pickle.loads(pickle.dumps(plugin))
        require(copy.as_table() == plugin.as_table(), "a pickled copy must have the same options")
