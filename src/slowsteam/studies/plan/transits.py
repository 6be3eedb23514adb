"""What a plan does to its customers and terminals: transit times and berths against today's."""

from collections.abc import Iterator, Sequence

from slowsteam.liner.promises import Today, todays_transits
from slowsteam.liner.sailing import Sailing
from slowsteam.studies.plan.records import Record

# A change of less than this is none to a shipper or a terminal.
NOTICED_HOURS = 1.0


def transit_times(today: Sailing, planned: Sailing) -> Iterator[Record]:
    rotation = today.rotation
    times = Today(today.times.berthing, today.times.round_hours, False)
    for start, end, hours in todays_transits(rotation, times):
        if rotation.ports[start] != rotation.ports[end]:
            planned_hours = planned.transit_hours(start, end)
            yield {
                "from_call": start,
                "to_call": end,
                "from_name": rotation.ports[start].name,
                "to_name": rotation.ports[end].name,
                "today_hours": hours,
                "planned_hours": planned_hours,
                "longer_hours": planned_hours - hours,
            }


def changes_summary(transits: Sequence[Record], calls: Sequence[Record]) -> Record:
    """Every pair of calls counts alike, since nothing is known of the cargo between them."""
    longer = [transit["longer_hours"] for transit in transits]
    moved = [abs(call["moved_hours"]) for call in calls if call["moved_hours"] is not None]
    return {
        "transits": len(longer),
        "transits_longer": sum(hours >= NOTICED_HOURS for hours in longer),
        "transits_shorter": sum(hours <= -NOTICED_HOURS for hours in longer),
        "transits_a_day_longer": sum(hours > 24 + 1e-3 for hours in longer),
        "mean_longer_hours": sum(longer) / len(longer) if longer else 0.0,
        "most_longer_hours": max([0.0, *longer]),
        "berths": len(moved),
        "berths_moved": sum(hours >= NOTICED_HOURS for hours in moved),
        "most_moved_hours": max([0.0, *moved]),
    }
