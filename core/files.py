"""Writing a file so that a crash or a full disk leaves the old one whole."""

import errno
import os
import secrets
import shutil
from contextlib import suppress
from pathlib import Path

from core.errors import InputError

_WINDOWS_FILE_IN_USE = (5, 32, 33)  # replacing an open file gives "access denied" or a sharing violation


def write_atomically(path: Path, content: bytes, field: str = "") -> None:
    """Afterwards `path` holds either all of `content` or just what it held before."""
    target = Path(os.path.realpath(path))  # write through a link, and keep it
    draft = target.parent / f".{target.name[:40]}.{secrets.token_hex(4)}.part"
    try:
        if target.is_dir():
            raise IsADirectoryError(errno.EISDIR, "is a folder")
        if target.exists() and not target.is_file():
            target.write_bytes(content)  # a device or a pipe must not be replaced
            return
        if target.exists() and not os.access(target, os.W_OK):
            raise PermissionError(errno.EACCES, "read-only")
        with open(draft, "xb") as stream:
            stream.write(content)
            stream.flush()
            os.fsync(stream.fileno())
        with suppress(OSError):
            shutil.copymode(target, draft)
        os.replace(draft, target)
    except OSError as error:
        raise InputError(f"{path} cannot be written: {_explain(error, path)}", field) from error
    finally:
        with suppress(OSError):
            draft.unlink()
    _sync_folder(target.parent)


def _sync_folder(folder: Path) -> None:
    """Make the rename outlast a power cut, where the system allows it."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def _explain(error: OSError, path: Path) -> str:
    if getattr(error, "winerror", None) in _WINDOWS_FILE_IN_USE:
        return "it is open in another program, or protected. Close it there, or choose another name."
    match error.errno:
        case errno.ENOENT | errno.ENOTDIR:
            return f"the folder {path.parent} does not exist. Create it, or choose another folder."
        case errno.EISDIR:
            return "it is a folder. Give a file name."
        case errno.EACCES | errno.EPERM | errno.EROFS:
            return "you have no permission to write there, or the file is read-only. Choose another folder or name."
        case errno.ENOSPC | errno.EDQUOT | errno.EFBIG:
            return "the disk is full. Free some space, or choose another disk. Any earlier file is unchanged."
        case errno.ENAMETOOLONG | errno.EINVAL:
            return "the system does not accept this name. Choose a shorter or plainer one."
    return f"{error.strerror or error}. Try another folder."
