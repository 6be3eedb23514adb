"""A plan's timetable as a planner reads it: a row for each call and canal, in local times."""

import math
from collections.abc import Iterator, Sequence

from slowsteam.model.week import weekday_time
from slowsteam.report.tables import Column, Table
from slowsteam.studies.plan.records import Record

_TIMES = (
    Column("name", "Port or canal"),
    Column("berths", "Berths"),
    Column("leaves", "Leaves"),
    Column("day", "Day", 0),
)
_TODAY = (
    Column("berths_today", "Berths today"),
    Column("leaves_today", "Leaves today"),
    Column("moved_hours", "Moved, h", 1),
)
_WINDOW, _WAITS = Column("windows", "Window"), Column("waiting_hours", "Waits, h", 1)
_STAY = Column("stay_hours", "Stays, h", 1)
_ALLOWANCE = Column("allowance_hours", "Manoeuvre and buffer, h", 1)
_ZONE = Column("zone", "Speed zone kept")
_ONWARD = (
    Column("nm", "Then, nm", 0),
    Column("speed_kn", "Knots", 1),
    Column("today_kn", "Knots today", 1),
)
_COLUMNS = (*_TIMES, *_TODAY, _WINDOW, _WAITS, _STAY, _ALLOWANCE, _ZONE, *_ONWARD)
_OFFSET = Column("utc_offset_hours", "Clock, UTC+", 1)


def rows(service: Record, today: Record | None) -> Iterator[Record]:
    """The round trip, closed by the berthing back at the first port. Days count from that port."""
    first = service["calls"][0]
    origin_hour = service["first_arrival_utc_hour"]
    first_day = _local_day(origin_hour + first["berthing_hour"] + first["utc_offset_hours"])
    is_dated = today is not None and today["has_weekdays"] and first["moved_hours"] is not None
    blank = dict.fromkeys(column.key for column in (*_COLUMNS, _OFFSET))

    def timed(event: Record, hour: float) -> Record:
        offset_hours = event["utc_offset_hours"]
        day = _local_day(origin_hour + hour + offset_hours) - first_day
        shared = {key: event[key] for key in ("name", "windows", "utc_offset_hours")}
        return blank | shared | {"day": day, "waiting_hours": event["waiting_hours"] or None}

    for number, (call, leg) in enumerate(zip(service["calls"], service["legs"], strict=True)):
        row = timed(call, call["berthing_hour"]) | {
            "berths": call["berthing_local"],
            "leaves": call["departure_local"],
            "moved_hours": call["moved_hours"],
            "stay_hours": call["port_hours"],
            "allowance_hours": call["buffer_hours"]
            + call["manoeuvre_hours"]
            + leg["manoeuvre_hours"],
            "nm": leg["nm"],
            "speed_kn": leg["speed_kn"],
            "today_kn": today["legs"][number]["speed_kn"] if today else None,
        }
        if not call["port_of_call"]:
            row["name"] = f"{call['name']} (no port of call)"
        if call["speed_zone_nm"]:
            row["zone"] = f"{call['speed_zone_nm']:g} nm, {call['speed_zone_kn']:g} kn"
        canals_today = {}
        if today and is_dated:
            row["berths_today"] = today["calls"][number]["berthing_local"]
            row["leaves_today"] = today["calls"][number]["departure_local"]
            canals_today = {
                canal["passage"]: canal
                for canal in today["legs"][number]["canals"]
                if canal["is_listed"]
            }
        yield row
        for canal in leg["canals"]:
            before = canals_today.get(canal["passage"], {})
            yield timed(canal, canal["entry_hour"]) | {
                "berths": canal["entry_local"],
                "leaves": canal["exit_local"],
                "berths_today": before.get("entry_local"),
                "leaves_today": before.get("exit_local"),
                "stay_hours": canal["exit_hour"] - canal["entry_hour"],
            }
    closing_hour = first["berthing_hour"] + service["return_hour"]
    closing = timed(first, closing_hour) | {"windows": None, "waiting_hours": None}
    local_hour = origin_hour + closing_hour + first["utc_offset_hours"]
    yield closing | {"berths": weekday_time(local_hour)}


def table(service: Record, today: Record | None) -> Table:
    return Table(_title(service), _COLUMNS, list(rows(service, today))).without_empty()


def brief(service: Record, today: Record | None) -> Table:
    """What fits a terminal."""
    columns = [*_TIMES, _TODAY[0], _WAITS, _ZONE._replace(title="Speed zone"), *_ONWARD]
    return Table(service["name"], columns, list(rows(service, today))).without_empty()


def sheet(services: Sequence[Record], todays: Sequence[Record | None]) -> Table:
    listed = [
        {"service": service["name"], **row}
        for service, today in zip(services, todays, strict=True)
        for row in rows(service, today)
    ]
    return Table("Pro forma", [Column("service", "Service"), *_COLUMNS, _OFFSET], listed)


def todays(record: Record) -> list[Record | None]:
    """Today's record of each service, or None where nothing is said of today."""
    if "current" not in record:
        return [None] * len(record["services"])
    return [service if service["is_given"] else None for service in record["current"]["services"]]


def _title(service: Record) -> str:
    if service["has_weekdays"]:
        return "Pro forma, in local times"
    return "Pro forma, in local times from a Monday's 00:00. Any other start will do"


def _local_day(local_hour: float) -> int:
    # Times are shown to the minute, and 23:59:59 belongs to the next day.
    return math.floor(round(60 * local_hour) / (24 * 60))
