"""Where a project lies on a map grid."""

from pipedesk.model.values import Number, Position, Positive, Text, Value


class MapConversion(Value):
    """A point of the project is turned by `rotation`, multiplied by `scale` and added to `origin`."""

    crs: Text = ""
    """The name of the map's coordinate reference system, such as `EPSG:25832`."""
    origin: Position
    """The easting, northing and height of the project's zero, in mm."""
    rotation: Number = 0.0
    """Degrees anticlockwise from east to the project's X axis."""
    scale: Positive = 1.0
    """The grid's own scale factor, such as 0.9996. It converts no units."""
    unit: Positive = 1000.0
    """The millimetres in the map's unit, in which an export writes `origin`."""
    description: Text | None = None
    geodetic_datum: Text | None = None
    vertical_datum: Text | None = None
    projection: Text | None = None
    zone: Text | None = None
