"""Writing files so that a reader never meets half of one."""

import contextlib
import secrets
from collections.abc import Iterable, Mapping
from pathlib import Path

from slowsteam.errors import InputError


def write_atomically(contents: Mapping[Path, bytes]) -> None:
    """Write all the files beside their places first, so that a full disk changes none."""
    drafts = {path: path.with_name(f".{path.name}.{secrets.token_hex(6)}") for path in contents}
    try:
        for path, draft in drafts.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            draft.write_bytes(contents[path])
        for path, draft in drafts.items():
            draft.replace(path)
    finally:
        for draft in drafts.values():
            if draft.exists():
                draft.unlink()


def write_folder(
    folder: Path, files: Mapping[str, bytes], inputs: Iterable[Path], stale: Iterable[str] = ()
) -> list[Path]:
    """Write a study's files, unless one would replace an input, and remove the stale ones."""

    def is_input(path: Path) -> bool:
        return path.exists() and any(given.exists() and path.samefile(given) for given in inputs)

    contents = {folder / name: content for name, content in files.items()}
    try:
        for path in contents:
            if path.is_dir():
                raise InputError("is a folder. Move it, or write elsewhere.", source=str(path))
            if is_input(path):
                problem = "is an input, and would be overwritten. Write to another folder."
                raise InputError(problem, source=str(path))
        # Only beside an earlier result is such a file ours.
        old = [folder / name for name in stale if (folder / "result.json").exists()]
        write_atomically(contents)
        for path in old:
            if path.is_file() and not is_input(path):
                path.unlink()
    except OSError as error:
        reason = "it is a file" if folder.is_file() else error.strerror
        problem = f"cannot be written to ({reason}). Choose another folder."
        raise InputError(problem, source=str(folder)) from None
    return list(contents)


def write_new(folder: Path, files: Mapping[str, bytes]) -> list[Path]:
    """Write files that a user goes on to edit, unless one is there and differs."""
    for name, content in files.items():
        with contextlib.suppress(OSError):
            if (folder / name).read_bytes() != content:
                problem = "exists, and would be overwritten. Move it, or write elsewhere."
                raise InputError(problem, source=str(folder / name))
    return write_folder(folder, files, ())
