"""The bundled examples. Each is NAME.toml, with any tables as NAME-*."""

from pathlib import Path

from slowsteam.errors import InputError, suggest
from slowsteam.files import write_folder

_HERE = Path(__file__).parent
_STUDIES = {"account": "account", "uncertainty": "fleet", "evasion": "evasion", "arctic": "arctic"}


def listed() -> dict[str, str]:
    """Each example's name, and the comment on its first line."""
    return {
        path.stem: path.read_text(encoding="utf-8").splitlines()[0].removeprefix("# ")
        for path in sorted(_HERE.glob("*.toml"))
    }


def study(name: str) -> str:
    """The command that runs an example."""
    text = (_HERE / f"{name.removesuffix('.toml')}.toml").read_text(encoding="utf-8")
    return next((study for table, study in _STUDIES.items() if f"\n[{table}]" in text), "plan")


def copy(name: str, folder: Path) -> list[Path]:
    """Copy an example's files, scenario first. A copy that was edited is never replaced."""
    name = name.removesuffix(".toml")
    if name not in listed():
        raise InputError(f"{name!r} is not an example. {suggest(name, listed())}")
    files = {p.name: p.read_bytes() for p in [_HERE / f"{name}.toml", *_HERE.glob(f"{name}-*")]}
    for file, content in files.items():
        if (folder / file).is_file() and (folder / file).read_bytes() != content:
            problem = "exists, and differs from the example. Move it, or name another folder."
            raise InputError(problem, source=str(folder / file))
    return write_folder(folder, files, ())
