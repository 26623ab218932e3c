"""Where the command and HiGHS's library are."""

from __future__ import annotations

import importlib.metadata
import importlib.util
import json
import os
import shutil
import sys
from pathlib import Path
from urllib.parse import urlparse
from urllib.request import url2pathname

LIBRARIES = ("libhighs*.so*", "libhighs*.dylib", "highs*.dll")


def find_command() -> list[str] | None:
    """The one that HEDGEROW_COMMAND names, the one on the path, or that of the clone that this package came from."""
    given = os.environ.get("HEDGEROW_COMMAND") or shutil.which("hedgerow")
    if given and not given.endswith(".js"):
        return [given]
    scripts = [Path(given)] if given else [clone / "dist" / "cli.js" for clone in _clones()]
    script = next((script for script in scripts if script.is_file()), None)
    node = shutil.which("node")
    return [node, str(script)] if node and script else None


def _clones() -> list[Path]:
    folders = [Path(__file__).resolve().parent.parent]
    try:
        origin = importlib.metadata.distribution("hedgerow").read_text("direct_url.json")
    except importlib.metadata.PackageNotFoundError:
        origin = None
    url = urlparse(json.loads(origin)["url"] if origin else "")
    if url.scheme == "file":
        folders.append(Path(url2pathname(url.path)))
    return [folder.parent for folder in folders if (folder / "pyproject.toml").is_file()]


def find_highs() -> str | None:
    """The library that highspy uses: a wheel holds it, and conda keeps it with the environment's others."""
    spec = importlib.util.find_spec("highspy")
    if not spec or not spec.origin:
        return None
    package, prefix = Path(spec.origin).parent, Path(sys.prefix)
    folders = [package, package.with_name("highspy.libs"), prefix / "lib", prefix / "Library" / "bin"]
    files = (file for folder in folders for pattern in LIBRARIES for file in sorted(folder.glob(pattern)))
    return next((str(file) for file in files if "extras" not in file.name), None)
