"""Run as `make geography`. Finished steps are kept in build/geography."""

import csv

import numpy as np
import shapely

from slowsteam.sea.packed import DATA, pack_lines
from tools.geography import graph, narrows, ports, shore, waterways
from tools.geography.sources import drawn


def write_csv(name, header, rows):
    with (DATA / name).open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(header)
        writer.writerows([";".join(v) if isinstance(v, list) else v for v in row] for row in rows)


def obstacle_rings(land):
    barriers = {name: shapely.Polygon(ring) for name, ring in drawn()["barriers"].items()}
    for name, barrier in barriers.items():
        if not barrier.is_valid:
            raise SystemExit(f"{name} crosses itself: redraw it")
    shapes = np.concatenate([land, list(barriers.values())])
    through = [*drawn()["canals"].values(), *drawn()["straits"].values()]
    ends = [line[i] for line in through for i in (0, -1)]
    ends += [line[0] for line in drawn()["fairways"].values()]
    lanes = narrows.lanes(shapes, ends, shore.OFFING_NM)
    return shore.obstacle_rings(shore.open_water(shore.widened(shapes), lanes, through))


def write_ports():
    listed = ports.ports()
    columns = "locode name country region lat lon size major timezone aliases other_codes".split()  # noqa: SIM905
    write_csv("ports.csv", columns, ([port[column] for column in columns] for port in listed))
    write_csv("countries.csv", ["country", "names"], sorted(ports.countries().items()))
    return listed


def main():
    listed = write_ports()
    land = shore.land(list(drawn()["lakes"].values()))
    np.savez_compressed(DATA / "coast.npz", **shore.coast(land))
    canals, straits = drawn()["canals"], drawn()["straits"]
    rings = obstacle_rings(land)
    channels = waterways.channels(canals | drawn()["fairways"], straits)
    arrays, first_channel_node = graph.mesh(rings, channels)

    positions = np.array([[port["lon"], port["lat"]] for port in listed])
    ways = waterways.approaches(rings, list(channels.values()), positions)
    exits = [(port, line, node) for port, found in enumerate(ways) for line, node, _ in found]
    np.savez_compressed(
        DATA / "mesh.npz",
        **arrays,
        **pack_lines("exits", [line for _, line, _ in exits]),
        exit_ports=np.array([port for port, _, _ in exits], dtype=np.int32),
        exit_nodes=np.array(
            [n + first_channel_node if n >= 0 else -1 for *_, n in exits], np.int32
        ),
        channel_counts=np.array([len(line) for line in channels.values()], dtype=np.int32),
    )
    cut_off = [port["name"] for port, found in zip(listed, ways, strict=True) if not found]
    print(f"{len(listed):,} ports. No way to the sea: {', '.join(cut_off)}")
    print(f"{sum(path.stat().st_size for path in DATA.iterdir()) / 1e6:.1f} MB in {DATA}")


if __name__ == "__main__":
    main()
