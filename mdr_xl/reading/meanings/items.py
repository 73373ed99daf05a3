"""The labels that an input may use for products: an item's, a route's, or a bare name that stands for several."""

from collections.abc import Sequence

import numpy as np

from mdr_xl.model.chain import Route, at_site
from mdr_xl.model.chain_building import names_and_sites
from mdr_xl.model.grids import Array
from mdr_xl.model.labels import Label
from mdr_xl.model.problem import places_by_name
from mdr_xl.reading.meanings.headings import is_bare_summary
from mdr_xl.reading.meanings.labels import Labels, as_label, distinct, label_key
from mdr_xl.reading.meanings.numbers import quoted
from mdr_xl.reading.meanings.roles import columns_with

SAMPLE = 60  # cells that say whether a column holds sites


def with_sites(labels: Sequence[object], sites: Sequence[object]) -> list[object]:
    """Each label with the site beside it, if there is one."""

    def joined(label: object, site: object) -> object:
        is_whole = as_label(label) is None or as_label(site) is None or "@" in str(label) or is_bare_summary(label)
        return label if is_whole else at_site(as_label(label), as_label(site))

    return list(map(joined, labels, sites))


class Items(Labels):
    """Its labels are the items', then the routes', and then the bare names that several of those share."""

    def __init__(
        self,
        listed: Labels,
        sites: Sequence[str] = (),
        codes: Sequence[tuple[object, int]] = (),
        routes: Sequence[Route] = (),
        has_lanes: bool = False,
    ) -> None:
        """`codes` are other names of each item's product."""
        self.listed, self.count, self.routes = listed, len(listed.labels), tuple(routes)
        self.own_sites, self.codes, self.has_lanes = sites, codes, has_lanes
        self.bare_names, self.item_sites = names_and_sites(listed.labels, sites)
        self.sites = Labels("site", distinct(filter(None, self.item_sites)), home=listed.home)
        bare = [*(self.bare_names or listed.names), *(route.typed_name for route in routes)]
        groups = {name: places for name, places in places_by_name(bare).items() if len(places) > 1}
        self.members = [*((place,) for place in range(len(bare))), *groups.values()]
        self.group_of = np.arange(len(bare))  # each maker's group, or with none itself
        for place, members in enumerate(groups.values(), len(bare)):
            self.group_of[list(members)] = place
        self.is_network = has_lanes or bool((self.group_of[: self.count] >= self.count).any())
        aliases = [(code, int(self.group_of[item])) for code, item in codes]
        aliases += zip(bare, self.group_of.tolist()) if self.bare_names else ()
        if self.is_network and len(set(self.bare_names)) == 1:  # a site then says it all
            aliases += zip(self.item_sites, range(self.count))
        labels: list[Label] = [*listed.labels, *(route.name for route in routes), *groups]
        super().__init__("product", labels, aliases, listed.dropped, listed.home)

    def with_routes(self, routes: Sequence[Route]) -> "Items":
        return Items(self.listed, self.own_sites, self.codes, routes, self.has_lanes)

    def item_of(self, maker: int) -> int:
        return maker if maker < self.count else self.routes[maker - self.count].item

    def bare_name(self, maker: int) -> str:
        return (self.bare_names or self.names)[self.item_of(maker)]

    def site_of(self, maker: int) -> str:
        return self.item_sites[self.item_of(maker)] if self.item_sites else ""

    def makers(self, label: object, site: object = None) -> tuple[int, ...]:
        """Empty where there are none. Where no product has a site, one that is named says nothing."""
        found = self.members[place] if (place := self.find(label)) >= 0 else ()
        if site is None or self.sites.is_open:
            return found
        wanted = self.sites.names[place] if (place := self.sites.find(site)) >= 0 else None
        return tuple(maker for maker in found if self.site_of(maker) == wanted)

    def _alike(self, value: object) -> int:
        name, _, site = str(value).rpartition("@")
        if not name or self.sites.is_open:
            return super()._alike(value)
        found = self.makers(name.strip(), site.strip())
        return found[0] if len(found) == 1 else -1

    def unknown(self, value: object, site: object = None) -> str:
        name, _, own_site = str(value).rpartition("@") if site is None else (value, "", site)
        if self.sites.is_open or not self.makers(as_label(name)):
            return super().unknown(value)
        if self.sites.find(as_label(own_site)) < 0:
            return self.sites.unknown(own_site)
        where = quoted(as_label(own_site))
        return f"{self.home} has no row for {quoted(as_label(name))} at {where}. Add one there, or mend the site."

    def site_column(self, headings: Sequence[object], cells: Array, free: Sequence[int]) -> int | None:
        """Of the `free` columns, one that names sites. With one row for each product and no lanes, none matters."""
        if not self.is_network:
            return None

        def names_sites(column: int) -> bool:
            given = [value for value in cells[:SAMPLE, column] if value is not None]
            return 2 * sum(self.sites.find(value) >= 0 for value in given) > len(given)

        headed = [column for column in columns_with("site", headings) if column in free]
        worded = [column for column in free if isinstance(next(filter(None, cells[:SAMPLE, column]), None), str)]
        is_sure = [column for column in headed if self.sites.is_open or label_key(headings[column]) == "site"]
        return next(iter(is_sure or filter(names_sites, [*headed, *worded])), None)
