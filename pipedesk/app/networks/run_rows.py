"""A row for each run of a service: its flow, bore, size, velocity, length and price."""

from pipedesk.app.panels.table import Cell, Column
from pipedesk.app.text import size_name
from pipedesk.editing.units import format_long_length
from pipedesk.model import Run, Service

COLUMNS = (
    Column("Service"),
    Column("From"),
    Column("To"),
    *(
        Column(title, is_number=True, on_right=True)
        for title in ("Flow m³/h", "Bore mm", "Size", "Velocity m/s", "Length", "Price/m", "Price")
    ),
)


def cells_of(service: Service, colour: str, near: str, far: str, run: Run, unit: str) -> tuple[Cell, ...]:
    return (
        Cell(service.id, swatch=colour, tip=service.id),
        Cell(near, tip=near),
        Cell(far, tip=far),
        _figure(run.flow, 2),
        _figure(run.bore, 1, "What the flow needs. The size is the next that holds it."),
        Cell(size_name(run.diameter, service), run.diameter),
        _figure(run.velocity, 2),
        Cell(format_long_length(run.length, unit), run.length),
        _figure(run.price, 2),
        _figure(run.whole_price, 0),
    )


def _figure(value: float | None, decimals: int, tip: str = "") -> Cell:
    return Cell("") if value is None else Cell(f"{value:,.{decimals}f}", value, tip=tip)
