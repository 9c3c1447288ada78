"""Write an output file whole, or leave what was there."""

import errno
import os
import shutil
import uuid
from pathlib import Path

from models.errors import InputError

# The folder takes no new file, or the file is a mount of its own, as in a container.
CANNOT_REPLACE = (errno.EACCES, errno.EPERM, errno.EROFS, errno.EBUSY)


def write_whole(file: Path, content: bytes) -> None:
    """Write beside the file and rename. What cannot be replaced is written in place."""
    try:
        if not _replace(file, content):
            file.write_bytes(content)
    except OSError as error:
        raise InputError(f"cannot write {str(file)!r}: {error.strerror}") from None


def _replace(file: Path, content: bytes) -> bool:
    """Returns False, with nothing changed, if the file cannot be replaced by another."""
    # Renaming would destroy a pipe or a device, and would get round a file's being read-only.
    if file.exists() and not (file.is_file() and os.access(file, os.W_OK)):
        return False
    target = Path(os.path.realpath(file))  # a link stays a link
    draft = target.with_name(f".deconflict-{uuid.uuid4().hex}.tmp")
    try:
        with draft.open("xb") as stream:
            if target.exists():
                shutil.copymode(target, draft)
            stream.write(content)
            stream.flush()
            os.fsync(stream.fileno())  # some file systems only now find that they are full
        draft.replace(target)
    except OSError as error:
        if error.errno in CANNOT_REPLACE and target.exists():
            return False
        raise
    finally:
        if draft.exists():
            draft.unlink()
    return True
