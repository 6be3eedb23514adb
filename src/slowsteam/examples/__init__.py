"""The bundled examples. Each is NAME.toml, with any tables as NAME-*."""

import re
from pathlib import Path

from slowsteam.errors import InputError, suggest
from slowsteam.files import write_new

_HERE = Path(__file__).parent


def listed() -> dict[str, str]:
    """Each example's name, and the comment on its first line."""
    return {
        path.stem: path.read_text(encoding="utf-8").splitlines()[0].removeprefix("# ")
        for path in sorted(_HERE.glob("*.toml"))
    }


def study(name: str) -> str:
    """The command that runs an example."""
    from slowsteam.readers.scenario import load
    from slowsteam.studies.whatif.studies import command_of

    return command_of(load(paths(name)[0]))


def paths(name: str) -> list[Path]:
    """An example's files, scenario first."""
    name = name.removesuffix(".toml")
    if name not in listed():
        raise InputError(f"{name!r} is not an example. {suggest(name, listed())}")
    return [_HERE / f"{name}.toml", *sorted(_HERE.glob(f"{name}-*"))]


def copy(name: str, folder: Path, as_workbook: bool = False) -> list[Path]:
    """A copy that was edited is never replaced."""
    files = {path.name: path.read_bytes() for path in paths(name)}
    if as_workbook:
        from slowsteam.readers.scenario import load
        from slowsteam.report.scenario_file import scenario_bytes

        path = paths(name)[0]
        remarks = re.findall(r"(?m)^# (.*)", path.read_text(encoding="utf-8"))[:2]
        files = {f"{path.stem}.xlsx": scenario_bytes(load(path), ".xlsx", remarks)}
    return write_new(folder, files)
