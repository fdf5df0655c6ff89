"""The folder of documents."""

import os
from pathlib import Path
from typing import Any

from django.core.files import File
from django.core.files.storage import FileSystemStorage


class Folder(FileSystemStorage):
    """A file is on the disk before the database hears of it, and a write that fails leaves nothing behind."""

    def _save(self, name: str, content: "File[Any]") -> str:
        path = Path(self.path(name))
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            file = path.open("xb")
        except FileExistsError:
            return self._save(self.get_available_name(name), content)
        try:
            with file:
                file.writelines(content.chunks())
                file.flush()
                os.fsync(file.fileno())
            if self.file_permissions_mode is not None:
                path.chmod(self.file_permissions_mode)
        except OSError:
            path.unlink(missing_ok=True)
            raise
        return name
