"""Files are written whole or not at all."""

import os
import uuid
from pathlib import Path

from vfoam.job.errors import JobError


def write_whole(path: str | Path, data: bytes) -> None:
    """Replace the file in one step, so that a crash or a full disk leaves the old one as it was."""
    path = Path(path)
    draft = path.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        with open(draft, "xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        os.replace(draft, path)
    except OSError as error:
        raise JobError(f"Cannot write {path}: {error.strerror}. Choose another place for it.") from error
    finally:
        if os.path.exists(draft):
            draft.unlink()
