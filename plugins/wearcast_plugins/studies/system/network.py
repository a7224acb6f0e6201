"""How sources and components are joined."""

import graphlib
from collections.abc import Sequence

import wearcast as wc
from wearcast.studies._shared import listing, suggest
from wearcast_plugins.studies.system.keys import Component, Source

FLUID = "fluid"


class Network:
    """The order in which the flow reaches the components, and which sources feed each."""

    def __init__(self, sources: Sequence[Source], components: Sequence[Component]) -> None:
        self.sources = [source.name for source in sources]
        self.inlets = {component.name: component.inlets for component in components}
        #: Each one's table in the study, such as `component[2]`.
        self.keys: dict[str, str] = {}
        for kind, nodes in (("source", sources), ("component", components)):
            for position, node in enumerate(nodes, 1):
                if node.name in self.keys or node.name == FLUID:
                    other = self.keys.get(node.name, "the table [fluid]")
                    raise wc.OptionError(
                        f"{kind}[{position}].name", f"{node.name!r} is {other} too"
                    )
                self.keys[node.name] = f"{kind}[{position}]"
        self.order = self._flow_order()
        by_name = {component.name: component for component in components}
        #: For each source and component, the share of each source's flow that passes it.
        self.feeds = {name: {name: 1.0} for name in self.sources}
        for name in self.order:
            self.feeds[name] = self._fed(by_name[name])
        self._check_valves(components)
        self.warnings = self._warnings(components)

    def upstream(self, name: str) -> list[str]:
        """The components whose flow reaches this one, in the order of the flow."""
        found = set(self.inlets[name])
        for other in reversed(self.order):
            found.update(self.inlets[other] if other in found else ())
        return [other for other in self.order if other in found]

    def _flow_order(self) -> list[str]:
        for name, inlets in self.inlets.items():
            for inlet in inlets:
                if inlet not in self.keys:
                    hint = suggest(inlet, (other for other in self.keys if other != name))
                    raise wc.OptionError(
                        f"{self.keys[name]}.inlets",
                        f"{name!r} has an unknown inlet, {inlet!r}. {hint}",
                    )
        try:
            order = list(graphlib.TopologicalSorter(self.inlets).static_order())
        except graphlib.CycleError as error:
            loop = error.args[1]
            raise wc.OptionError(
                f"{self.keys[loop[0]]}.inlets",
                f"the network has a loop: {' → '.join(map(repr, loop))}",
            ) from None
        return [name for name in order if name in self.inlets]

    def _fed(self, component: Component) -> dict[str, float]:
        shares: dict[str, float] = {}
        for inlet in component.inlets:
            if not self.feeds[inlet]:
                raise wc.OptionError(
                    f"{self.keys[inlet]}.inlets",
                    f"{inlet!r} feeds {component.name!r}, but has no inlet itself",
                )
            for source, share in self.feeds[inlet].items():
                shares[source] = shares.get(source, 0) + share * component.share
        for source, share in shares.items():
            if share > 1 + 1e-6:
                raise wc.OptionError(
                    f"{self.keys[component.name]}.inlets",
                    f"{component.name!r} would get {100 * share:.4g} % of the flow of {source!r}, "
                    "by more than one way. Give each branch its share",
                )
        return shares

    def _check_valves(self, components: Sequence[Component]) -> None:
        """A valve that sets the flow must be the only one that acts on its sources' flows."""
        ruled: dict[str, str] = {}
        throttles = {component.name for component in components if "opening" in component.settings}
        for name in (component.name for component in components if component.sets_flow):
            rivals = [other for other in self.upstream(name) if other in throttles]
            rivals += [ruled[source] for source in self.feeds[name] if source in ruled]
            if rivals:
                raise wc.OptionError(
                    f"{self.keys[name]}.valve",
                    f"{name!r} has an opening and an outlet pressure, so it sets the flow, but "
                    f"{rivals[0]!r} throttles the same flow. Give {name!r} only one of the two",
                )
            ruled |= dict.fromkeys(self.feeds[name], name)

    def _warnings(self, components: Sequence[Component]) -> list[str]:
        warnings = []
        for name in self.keys:
            takers = [component for component in components if name in component.inlets]
            taken = sum(taker.share for taker in takers)
            if taken > 1 + 1e-6:
                warnings.append(
                    f"{listing(repr(taker.name) for taker in takers)} take {100 * taken:.4g} % of "
                    f"the flow of {name!r} between them. If it splits, give each its share."
                )
            if not takers and name in self.sources:
                warnings.append(f"The source {name!r} is not the inlet of any component.")
        return warnings
