"""The cheapest times of a loop's events under limits on their differences, with a lower bound.

Section s of the loop runs from event s to the next, and costs less the more time it has. This is
the convex-cost tension problem. Its dual puts a price of time on each section and on each limit,
and is a circulation of those prices. Any circulation gives a lower bound (Lagrange). The best is
found by cancelling negative cycles in ever smaller steps (Ahuja, Hochbaum and Orlin 2003,
"Solving the convex cost integer dual network flow problem"). The distances that then prove that
no cycle is negative are the times.

The node after the last event is the clock's origin. Everything here is compiled, over plain arrays.
"""

from typing import NamedTuple

import numpy as np

from slowsteam.arrays import Bools, Floats, Ints
from slowsteam.compiled import compiled

# Of two times so close, neither is later. Feasibility is the stricter, so that a timetable that
# passes it has no negative cycle.
_FEASIBLE_HOURS, _CYCLE_HOURS, _WINDOW_HOURS = 1e-10, 2e-9, 1e-7
# A price this far below the step counts as used up.
_SPENT = 1 / 64
_MOST_CYCLES_A_NODE = 400


class Sections(NamedTuple):
    """What each section costs on each of its leg's options.

    A section's options are the rows from ``first_row`` on. They are the same, in the same order,
    for all sections of a leg, and a mask from ``first_option`` on says which are allowed.
    """

    leg: Ints
    first_row: Ints
    first_option: Ints
    waiting_usd_per_hour: Floats
    # By section and regime. ``top_saving_t`` is the saving of an hour at the top speed.
    fuel_usd_per_t: Floats
    hourly_usd: Floats
    top_kn: Floats
    top_t_per_hour: Floats
    top_saving_t: Floats
    # By row, and miles by regime as well.
    miles: Floats
    fixed_usd: Floats
    fixed_hours: Floats
    # `engine.speed.MileTable`.
    worth_t: Floats
    t_per_nm: Floats
    least_kn: float


class Limits(NamedTuple):
    """Each says that the time of ``head`` less that of ``tail`` is at most its hours.

    The first are each event's latest time, and the next its earliest.
    """

    tail: Ints
    head: Ints


class Windows(NamedTuple):
    """Each holds an event to the spans from ``first_span`` on, in any of its periods."""

    event: Ints
    period_hours: Floats
    first_span: Ints
    starts: Floats
    ends: Floats


@compiled
def nearest_open(windows: Windows, window: int, hour: float) -> tuple[float, float]:
    """The last open time up to this hour, and the first from it on."""
    period = windows.period_hours[window]
    turn = np.floor(hour / period) * period
    before, after = -np.inf, np.inf
    for span in range(windows.first_span[window], windows.first_span[window + 1]):
        for turns in range(-1, 2):
            start = windows.starts[span] + turn + turns * period
            end = windows.ends[span] + turn + turns * period
            if start <= hour + _FEASIBLE_HOURS:
                before = max(before, min(end, hour))
            if end >= hour - _FEASIBLE_HOURS:
                after = min(after, max(start, hour))
    return before, after


@compiled
def narrow(
    sections: Sections,
    allowed: Bools,
    limits: Limits,
    hours: Floats,
    windows: Windows,
    round_hours: float,
) -> bool:
    """Move the events' earliest and latest times in to their windows. False if no timetable fits.

    The earliest times that are left are a timetable themselves, on each section's fastest option.
    """
    events = len(sections.leg)
    least_hours = np.full(events, np.inf)
    for section in range(events):
        for row in range(sections.first_row[section], sections.first_row[section + 1]):
            if allowed[sections.first_option[section] + row - sections.first_row[section]]:
                taken = sections.fixed_hours[row]
                for regime in range(sections.miles.shape[1]):
                    taken += sections.miles[row, regime] / sections.top_kn[section, regime]
                least_hours[section] = min(least_hours[section], taken)
        if least_hours[section] == np.inf:
            return False
    least_hours[-1] -= round_hours
    earliest, latest = np.full(events + 1, -np.inf), np.full(events + 1, np.inf)
    earliest[events] = latest[events] = 0.0
    moved = True
    while moved:
        if not _propagate(limits, hours, least_hours, earliest, latest):
            return False
        moved = False
        for window in range(len(windows.event)):
            event = windows.event[window]
            after = nearest_open(windows, window, earliest[event])[1]
            before = nearest_open(windows, window, latest[event])[0]
            if after > before + _FEASIBLE_HOURS:
                return False
            if after > earliest[event] + _FEASIBLE_HOURS:
                hours[events + event], moved = -after, True
            if before < latest[event] - _FEASIBLE_HOURS:
                hours[event], moved = before, True
    return True


@compiled
def _propagate(
    limits: Limits, hours: Floats, least_hours: Floats, earliest: Floats, latest: Floats
) -> bool:
    """Bellman and Ford's shortest paths, to and from the origin. False on a negative cycle."""
    events = len(least_hours)
    for _ in range(events + 3):
        changed = False
        for arc in range(len(hours) + events):
            if arc < len(hours):
                tail, head, most = limits.tail[arc], limits.head[arc], hours[arc]
            else:
                head = arc - len(hours)
                tail, most = (head + 1) % events, -least_hours[head]
            if latest[tail] + most < latest[head] - _FEASIBLE_HOURS:
                latest[head], changed = latest[tail] + most, True
            if earliest[head] - most > earliest[tail] + _FEASIBLE_HOURS:
                earliest[tail], changed = earliest[head] - most, True
        if not changed:
            return True
    return False


@compiled
def _t_per_nm(sections: Sections, section: int, regime: int, worth_t: float) -> float:
    """The least of (fuel + worth of time) / speed. It is concave, so a chord lies below it."""
    top_saving_t, top_kn = sections.top_saving_t[section, regime], sections.top_kn[section, regime]
    top_t = sections.top_t_per_hour[section, regime]
    if worth_t >= top_saving_t:
        return float((top_t + worth_t) / top_kn)
    worths, values = sections.worth_t, sections.t_per_nm
    if worth_t <= worths[0]:
        return float(values[0] + (worth_t - worths[0]) / sections.least_kn)
    low, high = 0, len(worths) - 1
    while high - low > 1:
        middle = (low + high) // 2
        if worths[middle] <= worth_t:
            low = middle
        else:
            high = middle
    right_t, right_value = worths[high], values[high]
    if right_t > top_saving_t:
        right_t, right_value = top_saving_t, (top_t + top_saving_t) / top_kn
    share = (worth_t - worths[low]) / (right_t - worths[low])
    return float(values[low] + share * (right_value - values[low]))


@compiled
def _least_usd(
    sections: Sections, allowed: Bools, section: int, price: float, row_usd: Floats
) -> float:
    """A section's cost with the price of its time, on its cheapest option. Each is left in rows."""
    first, stop = sections.first_row[section], sections.first_row[section + 1]
    for row in range(first, stop):
        is_allowed = allowed[sections.first_option[section] + row - first]
        fixed_usd = sections.fixed_usd[row] + price * sections.fixed_hours[row]
        row_usd[row] = fixed_usd if is_allowed else np.inf
    for regime in range(sections.miles.shape[1]):
        fuel_usd = sections.fuel_usd_per_t[section, regime]
        if fuel_usd > 0:
            worth_t = (sections.hourly_usd[section, regime] + price) / fuel_usd
            usd_per_nm = fuel_usd * _t_per_nm(sections, section, regime, worth_t)
            for row in range(first, stop):
                row_usd[row] += sections.miles[row, regime] * usd_per_nm
    least = np.inf
    for row in range(first, stop):
        least = min(least, row_usd[row])
    return least


@compiled
def relax(
    sections: Sections,
    allowed: Bools,
    limits: Limits,
    hours: Floats,
    round_hours: float,
    prices: Floats,
    times: Floats,
    step: float,
    last_step: float,
    cutoff_usd: float,
) -> float:
    """Improve the prices, of the sections and then of the limits, and return their bound.

    Unless the bound passes the cutoff first, ``times`` are left as the best ones.

    Arcs come in pairs, one pair for each price: the even arc raises it, and the odd one lowers it.
    """
    events, count = len(sections.leg), len(prices)
    tail, head = np.empty(2 * count, np.int64), np.empty(2 * count, np.int64)
    floors = np.zeros(count)
    for price in range(count):
        if price < events:
            tail[2 * price], head[2 * price] = (price + 1) % events, price
            floors[price] = -sections.waiting_usd_per_hour[price]
        else:
            tail[2 * price] = limits.tail[price - events]
            head[2 * price] = limits.head[price - events]
        tail[2 * price + 1], head[2 * price + 1] = head[2 * price], tail[2 * price]
    length, cycle = np.empty(2 * count), np.empty(events + 1, np.int64)
    values, row_usd = np.zeros(count), np.empty(len(sections.fixed_usd))

    def value_usd(price: int, usd_per_hour: float) -> float:
        """One price's term of the bound."""
        if price >= events:
            return float(-usd_per_hour * hours[price - events]) if usd_per_hour > 0 else 0.0
        closing_hours = round_hours if price == events - 1 else 0.0
        least_usd = _least_usd(sections, allowed, price, usd_per_hour, row_usd)
        return least_usd - usd_per_hour * closing_hours

    def measure(price: int) -> None:
        """An arc's length is what the bound loses for each dollar that is moved along it."""
        values[price] = value_usd(price, prices[price])
        down = min(step, prices[price] - floors[price])
        if price >= events:
            length[2 * price], length[2 * price + 1] = hours[price - events], -hours[price - events]
        else:
            noise_usd = 1e-15 * (abs(values[price]) + abs(prices[price]) * round_hours)
            raised_usd = value_usd(price, prices[price] + step)
            length[2 * price] = (values[price] - raised_usd + noise_usd) / step
            lowered_usd = value_usd(price, prices[price] - down)
            length[2 * price + 1] = (values[price] - lowered_usd + noise_usd) / down
        if down < _SPENT * step:
            length[2 * price + 1] = np.inf

    while True:
        for price in range(count):
            measure(price)
        for _ in range(_MOST_CYCLES_A_NODE * events):
            arcs = _negative_cycle(tail, head, length, times, cycle)
            if not arcs:
                break
            most = np.inf
            for arc in cycle[:arcs]:
                if arc % 2:
                    most = min(most, prices[arc // 2] - floors[arc // 2])
            # Double the amount while that raises the bound.
            amount, trial, best_usd = 0.0, min(step, most), -np.inf
            while amount < trial:
                trial_usd = 0.0
                for arc in cycle[:arcs]:
                    change = -trial if arc % 2 else trial
                    trial_usd += value_usd(arc // 2, prices[arc // 2] + change)
                if trial_usd <= best_usd:
                    break
                amount, best_usd, trial = trial, trial_usd, min(2 * trial, most, 1e6 * step)
            for arc in cycle[:arcs]:
                price = arc // 2
                prices[price] = max(prices[price] + (-amount if arc % 2 else amount), floors[price])
                measure(price)
        bound_usd = 0.0
        for price in range(count):
            bound_usd += values[price]
        if bound_usd >= cutoff_usd or step <= last_step:
            break
        step = max(step / 4, last_step)
    for event in range(events + 1):
        times[event] -= times[events]
    return bound_usd


@compiled
def _negative_cycle(tail: Ints, head: Ints, length: Floats, times: Floats, cycle: Ints) -> int:
    """Lower the times until no arc is violated, or list a negative cycle's arcs and count them."""
    nodes = len(times)
    arc_in, seen = np.full(nodes, -1), np.full(nodes, -1)
    while True:
        changed = False
        for arc in range(len(length)):
            reached = times[tail[arc]] + length[arc]
            if reached < times[head[arc]] - _CYCLE_HOURS:
                times[head[arc]], arc_in[head[arc]], changed = reached, arc, True
        if not changed:
            return 0
        # Any cycle among the arcs by which the nodes were last reached is negative.
        for node in range(nodes):
            seen[node] = -1
        for start in range(nodes):
            node = start
            while seen[node] < 0 and arc_in[node] >= 0:
                seen[node] = start
                node = tail[arc_in[node]]
            if seen[node] == start:
                arcs, first = 0, node
                while not arcs or node != first:
                    cycle[arcs] = arc_in[node]
                    arcs, node = arcs + 1, tail[arc_in[node]]
                for other in range(nodes):
                    times[other] -= times[nodes - 1]
                return arcs


@compiled
def missed_window(windows: Windows, hours: Floats, times: Floats) -> tuple[int, float, float]:
    """The event that lies deepest between two windows, and their edges. -1 if none does."""
    events = len(times) - 1
    worst, depth_hours, edges = -1, _WINDOW_HOURS, (0.0, 0.0)
    for window in range(len(windows.event)):
        event = windows.event[window]
        hour = max(min(times[event], hours[event]), -hours[events + event])
        before, after = nearest_open(windows, window, hour)
        if min(hour - before, after - hour) > depth_hours:
            worst, depth_hours, edges = event, min(hour - before, after - hour), (before, after)
    return worst, edges[0], edges[1]


@compiled
def pick_options(
    sections: Sections, allowed: Bools, prices: Floats, step: float, picks: Ints
) -> tuple[int, int]:
    """Pick for each leg the option that is cheapest in all its sections, a step either way.

    If on some leg none is, return the worst such leg and its pick's rival. Otherwise -1.
    """
    regret_usd, rival = np.zeros(len(allowed)), np.zeros(len(allowed), np.int64)
    row_usd = np.empty(len(sections.fixed_usd))
    for section in range(len(sections.leg)):
        first, stop = sections.first_row[section], sections.first_row[section + 1]
        lower = max(prices[section] - step, -sections.waiting_usd_per_hour[section])
        for price in (lower, prices[section] + step):
            least_usd = _least_usd(sections, allowed, section, price, row_usd)
            cheapest = first
            while row_usd[cheapest] > least_usd:
                cheapest += 1
            for row in range(first, stop):
                option = sections.first_option[section] + row - first
                excess_usd = row_usd[row] - least_usd - 1e-14 * abs(least_usd)
                if excess_usd > regret_usd[option]:
                    regret_usd[option], rival[option] = excess_usd, cheapest - first
    worst, worst_rival, worst_usd = -1, -1, 0.0
    for section in range(len(sections.leg)):
        leg, first = sections.leg[section], sections.first_option[section]
        picks[leg] = 0
        for option in range(sections.first_row[section + 1] - sections.first_row[section]):
            if regret_usd[first + option] < regret_usd[first + picks[leg]]:
                picks[leg] = option
        if regret_usd[first + picks[leg]] > worst_usd:
            worst, worst_rival = leg, rival[first + picks[leg]]
            worst_usd = regret_usd[first + picks[leg]]
    return worst, worst_rival
