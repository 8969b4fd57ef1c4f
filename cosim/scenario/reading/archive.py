"""Unpacks FMU and SSP archives safely, since they may come from anywhere."""

from __future__ import annotations

import zipfile
import zlib
from pathlib import Path, PureWindowsPath

from cosim.errors import InputError

SIZE_LIMIT = 2**30  # bytes, unpacked


def unpack(archive: Path, folder: Path, size_limit: float = SIZE_LIMIT) -> None:
    """Unpacks a zip archive, unless it is too large or has an entry that would lie outside the folder.

    zipfile reads no more of an entry than it declares, so the declared sizes bound what is written.
    """
    try:
        with zipfile.ZipFile(archive) as opened:
            for entry in opened.infolist():
                name = PureWindowsPath(entry.filename)  # it knows both kinds of separator, and drives
                if name.anchor or ".." in name.parts:
                    raise InputError(
                        f"'{archive}' is refused: its entry '{entry.filename}' would unpack outside its folder."
                    )
                entry.filename = entry.filename.replace("\\", "/")
            size = sum(entry.file_size for entry in opened.infolist())
            if size > size_limit:
                raise InputError(
                    f"'{archive}' is refused: it would unpack to {size:,} bytes, and the limit is {size_limit:,.0f}. "
                    "If you trust an FMU, raise its 'size_limit'."
                )
            opened.extractall(folder, opened.infolist())
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError, UnicodeError) as error:
        raise InputError(f"'{archive}' is not a readable zip archive ({error}). Export or download it again.") from None
    except OSError as error:
        raise InputError(
            f"cannot unpack '{archive}' ({error.strerror or error}). Check the name and the folder."
        ) from None
