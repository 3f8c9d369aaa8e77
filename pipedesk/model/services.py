"""A service: a tree of links over nodes, and the pipe that each link is made of."""

from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, field_validator, model_validator

from pipedesk.model.costs import Costs
from pipedesk.model.ids import Named, require_known, unique_ids
from pipedesk.model.sizes import Size, default_bend_radius, is_made_in, size_named, size_with_diameter, why_not_made
from pipedesk.model.values import (
    Box,
    Diameter,
    Direction,
    Name,
    NonNegative,
    Point,
    Position,
    Positive,
    Text,
    Thickness,
    Value,
)


def _known_size(text: str) -> str:
    size_named(text)
    return text


SizeName = Annotated[Name, AfterValidator(_known_size)]


class Node(Named):
    """A terminal (`at` or `nozzle`), a valve (`regions`) or a branch point (neither)."""

    at: Position | None = None
    nozzle: Name | None = None
    regions: Annotated[tuple[Box, ...], Field(min_length=1, fail_fast=True)] | None = None
    direction: Direction | None = None
    flow: NonNegative | None = None
    track_node: Name | None = None

    @property
    def is_terminal(self) -> bool:
        return self.at is not None or self.nozzle is not None

    @model_validator(mode="after")
    def _refuse_mixed_kinds(self) -> Self:
        given = [f'"{key}"' for key in ("at", "nozzle", "regions") if getattr(self, key) is not None]
        if len(given) > 1:
            raise ValueError(f"has {' and '.join(given)}. Keep one of them")
        for key in ("direction", "flow", "track_node"):
            if getattr(self, key) is not None and not self.is_terminal:
                raise ValueError(f'has a "{key}", which only a terminal takes. Add "at" or "nozzle"')
        return self


class _Sized(Value):
    size: SizeName | None = None
    diameter: Diameter | None = None
    bend_radius: NonNegative | None = None

    @property
    def outside_diameter(self) -> float | None:
        return self.diameter or (size_named(self.size).diameter if self.size else None)

    @property
    def nominal_size(self) -> Size | None:
        return size_named(self.size) if self.size else size_with_diameter(self.diameter) if self.diameter else None

    @model_validator(mode="after")
    def _refuse_two_sizes(self) -> Self:
        if self.size and self.diameter and not is_made_in(size := size_named(self.size), self.diameter):
            raise ValueError(f"{why_not_made(size, self.diameter)}. Correct the size or the diameter, or keep one")
        return self


class _Ends(Value):
    start: Name = Field(alias="from")
    to: str | tuple[str, ...]

    @field_validator("to", mode="plain", json_schema_input_type=str | list[str])
    @classmethod
    def _one_or_more_ids(cls, to: object) -> str | tuple[str, ...]:
        if isinstance(to, str):
            return to
        if isinstance(to, list | tuple) and to and all(isinstance(target, str) for target in to):
            return tuple(to)
        raise ValueError("must be a node's id, or a list of one or more ids")


class Link(_Sized, _Ends):
    insulation: Thickness | None = None
    min_straight: NonNegative | None = None
    fill: NonNegative | None = None

    @property
    def targets(self) -> tuple[str, ...]:
        return (self.to,) if isinstance(self.to, str) else self.to


class Sizing(Value):
    """Size and price by flow, after Xue, Lillys and Dougherty."""

    roughness: NonNegative
    viscosity: Positive
    gradient: Positive
    price_fixed: NonNegative
    price_factor: NonNegative
    price_exponent: Annotated[Positive, Field(le=10)]


@dataclass(frozen=True)
class Pipe:
    """What a link is made of, with every default filled in."""

    diameter: float
    insulation: float
    clearance: float
    bend_radius: float
    min_straight: float
    fill: float
    own_size: Size | None = None
    """Where its diameter is that of another series than ASME's."""

    @property
    def size(self) -> Size | None:
        return self.own_size or size_with_diameter(self.diameter)

    @property
    def outer_radius(self) -> float:
        return self.diameter / 2 + self.insulation

    @property
    def size_name(self) -> str:
        return self.size.name_with(self.diameter) if self.size else f"Ø{self.diameter:g}"


@dataclass(frozen=True)
class Terminal:
    """A fixed node, with its nozzle looked up."""

    id: str
    at: Point
    direction: Point | None
    """Of length 1."""
    nozzle: str | None
    on: str | None
    """The obstacle that its nozzle is on."""
    flow: float | None
    track_node: str | None

    @property
    def label(self) -> str:
        return self.nozzle or self.id


class _Headed(Named):
    system: Text | None = None
    domain: Literal["grid", "tracks", "free"] = "grid"
    metric: Literal["euclidean", "rectilinear"] = "euclidean"


class Service(_Sized, _Headed):
    insulation: Thickness = 0.0
    clearance: Thickness = 25.0
    min_straight: NonNegative = 0.0
    costs: Costs = Costs()
    sizing: Sizing | None = None
    nodes: Annotated[tuple[Node, ...], Field(min_length=2, fail_fast=True)]
    links: Annotated[tuple[Link, ...], Field(fail_fast=True)] = ()

    @cached_property
    def all_links(self) -> tuple[Link, ...]:
        """The links as given, or else one from the first node to all the others."""
        first, *others = (node.id for node in self.nodes)
        return self.links or (Link.from_data({"from": first, "to": others}),)

    @cached_property
    def _own_sizes(self) -> dict[float, Size]:
        pairs = ((each.diameter, size_named(each.size)) for each in (*self.links, self) if each.size and each.diameter)
        return {diameter: size for diameter, size in pairs if size != size_with_diameter(diameter)}

    def size_at(self, diameter: float) -> Size | None:
        """The nominal size of its pipes that have this outside diameter."""
        return self._own_sizes.get(diameter) or size_with_diameter(diameter)

    def pipe(self, link: int = 0, sized_diameter: float | None = None) -> Pipe:
        """The pipe of a link. `sized_diameter` is a run's own, for a link whose size follows its flow."""
        own = self.all_links[link]
        diameter = own.outside_diameter or self.outside_diameter
        if sized_diameter and self.sizing and not own.outside_diameter:
            diameter = sized_diameter
        if diameter is None:
            raise ValueError(f"{self.id} has no size until its flows are known")
        insulation = self.insulation if own.insulation is None else own.insulation
        bend_radius = self.bend_radius if own.bend_radius is None else own.bend_radius
        return Pipe(
            diameter=diameter,
            insulation=insulation,
            clearance=self.clearance,
            bend_radius=default_bend_radius(diameter, self.size_at(diameter)) if bend_radius is None else bend_radius,
            min_straight=self.min_straight if own.min_straight is None else own.min_straight,
            fill=(diameter + 2 * insulation + self.clearance) ** 2 if own.fill is None else own.fill,
            own_size=self._own_sizes.get(diameter),
        )

    @model_validator(mode="after")
    def _refuse_loose_ends(self) -> Self:
        ids = unique_ids(self.nodes, "nodes")
        for number, link in enumerate(self.links):
            for end in (link.start, *link.targets):
                require_known(end, ids, f"links[{number}]", "node")
        if not (self.sizing or self.outside_diameter or (self.links and all(x.outside_diameter for x in self.links))):
            raise ValueError('has no size. Add a "size" such as "DN50", or a "diameter"')
        return self
