"""Gathering the wheels for a machine of another system, with the scripts that install them."""

import json
import subprocess
import sys
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from email.parser import BytesHeaderParser
from importlib.metadata import distribution
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import url2pathname

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name, parse_wheel_filename

from comparison.errors import InputError
from comparison.language import LANGUAGES, translator

_ = translator("operations")

HERE = Path(__file__).parent
# glibc 2.28 is that of Debian 10, RHEL 8 and Kylin V10.
_MANYLINUX = ("manylinux2014", *(f"manylinux_2_{minor}" for minor in range(17, 29)))
SYSTEMS = {"windows": "AMD64", "linux": "x86_64", "linux-arm": "aarch64"}


@dataclass(frozen=True)
class Target:
    system: str
    python: str

    @property
    def script(self) -> str:
        return "bidui.bat" if self.system == "windows" else "bidui.sh"

    @property
    def pip_options(self) -> list[str]:
        tags = ["win_amd64"] if self.system == "windows" else [f"{tag}_{SYSTEMS[self.system]}" for tag in _MANYLINUX]
        return ["--only-binary=:all:", f"--python-version={self.python}", *(f"--platform={tag}" for tag in tags)]

    @property
    def markers(self) -> dict[str, str]:
        names = ("nt", "win32", "Windows") if self.system == "windows" else ("posix", "linux", "Linux")
        return dict(zip(("os_name", "sys_platform", "platform_system"), names, strict=True)) | {
            "platform_machine": SYSTEMS[self.system],
            "python_version": self.python,
            "python_full_version": f"{self.python}.0",
        }


def own_source() -> Path:
    """The clone of the repository that this bidui runs from, or was installed from, or the present folder."""
    origin = urlsplit(json.loads(distribution("bidui").read_text("direct_url.json") or "{}").get("url", ""))
    installed_from = [Path(url2pathname(origin.path))] if origin.scheme == "file" else []
    for folder in (HERE.parents[1], *installed_from, Path.cwd()):
        if (folder / "constraints.txt").is_file() and (folder / "api" / "offline").is_dir():
            return folder
    raise InputError(_("Run this in a clone of bidui's repository, from which its own wheel is built."))


def _pip(*arguments: str | Path) -> None:
    if subprocess.run([sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check", *arguments]).returncode:
        raise InputError(_("The wheels could not be gathered. pip gives the cause above."))


def _requirements(wheel: Path) -> Iterator[Requirement]:
    with zipfile.ZipFile(wheel) as archive:
        name = min((name for name in archive.namelist() if name.endswith(".dist-info/METADATA")), key=len)
        return map(Requirement, BytesHeaderParser().parsebytes(archive.read(name)).get_all("Requires-Dist", []))


def missing_from(wheels: Path, target: Target) -> list[str]:
    """What the target needs and the folder lacks. pip reads a condition such as "on Windows" for this machine."""
    present = {parse_wheel_filename(wheel.name)[0]: wheel for wheel in wheels.glob("*.whl")}
    return sorted(
        {
            f"{needed.name}{needed.specifier}"
            for wheel in present.values()
            for needed in _requirements(wheel)
            if canonicalize_name(needed.name) not in present
            and (needed.marker is None or needed.marker.evaluate(target.markers | {"extra": ""}))
        }
    )


def gather_wheels(source: Path, wheels: Path, target: Target) -> None:
    _pip("wheel", "--no-deps", "--wheel-dir", wheels, source)
    wanted = [f"{next(wheels.glob('bidui-*.whl'))}[postgresql]"]
    while wanted:
        _pip("download", "--constraint", source / "constraints.txt", "--dest", wheels, *target.pip_options, *wanted)
        wanted = missing_from(wheels, target)


def write_scripts(folder: Path, target: Target) -> None:
    newline = "\r\n" if target.system == "windows" else "\n"
    for name in (target.script, "start.py"):
        script = (HERE / name).read_text("ascii").replace("@PYTHON@", target.python)
        (folder / name).write_text(script, "ascii", newline=newline)
    (folder / target.script).chmod(0o755)
    guide = _(
        "bidui needs Python {python}, 64-bit. Install that, then double-click or run {script}. "
        "The first start takes a few minutes. bidui runs until its window is closed. Settings are in settings.txt.",
        python=target.python,
        script=target.script,
    )
    remark = _("To use a setting, remove the # before it. The operator's guide lists them all.")
    settings = ["HOST=0.0.0.0", "PORT=8000", "BIDUI_BASE_URL=http://192.168.1.10:8000"]
    texts = {
        "README.txt": [guide.text(language) + "\n" for language in reversed(LANGUAGES)],
        "settings.txt": [f"# {line}" for line in (*map(remark.text, reversed(LANGUAGES)), *settings)],
    }
    for name, lines in texts.items():
        # The mark tells an old Notepad that this is UTF-8.
        (folder / name).write_text("\n".join(lines) + "\n", "utf-8-sig", newline=newline)
