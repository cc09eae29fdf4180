"""The hooks by which pip builds the package (PEP 517).

REACHMON_BUILD names a build folder to use, in place of a temporary one.
"""

import base64
import hashlib
import os
import re
import shutil
import subprocess
import sys
import sysconfig
import tempfile
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
VERSION = re.findall(r"project\(reachmon VERSION (\S+)", (ROOT / "CMakeLists.txt").read_text())[0]
NAME = f"reachmon-{VERSION}"
METADATA = f"""Metadata-Version: 2.1
Name: reachmon
Version: {VERSION}
Summary: Learns stochastic reachability from data and monitors it on board
Requires-Python: >=3.9
Requires-Dist: numpy
Provides-Extra: plots
Requires-Dist: matplotlib; extra == "plots"
"""


def _cure() -> str:
    packages = ["base", "python"]
    if shutil.which("dpkg-query"):
        missing = subprocess.run([ROOT / "scripts/install", "--list", *packages],
                                 capture_output=True, text=True).stdout.strip()
        if missing:
            return f"These packages are missing. Install them with:\n    sudo apt install {missing}"
    return f"It needs what scripts/install lists as {' and '.join(packages)}, or their like."


def _compile(build: Path, package: Path) -> None:
    jobs = os.environ.get("CMAKE_BUILD_PARALLEL_LEVEL", str(len(os.sched_getaffinity(0))))
    steps = [["--build", f"{build}", "-j", jobs, "--target", "reachmon", "reachmon_python"],
             ["--install", f"{build}", "--component", "python", "--strip", f"--prefix={package}"]]
    if not (build / "CMakeCache.txt").exists():
        steps.insert(0, ["-S", f"{ROOT}", "-B", f"{build}", "-GNinja", "-DREACHMON_PYTHON=ON",
                         "-DREACHMON_WERROR=OFF", f"-DPython_EXECUTABLE={sys.executable}"])
    try:
        for step in steps:
            subprocess.run(["cmake", *step], check=True)
    except (OSError, subprocess.CalledProcessError) as error:
        sys.exit(f"error: reachmon cannot be built ({error}).\n{_cure()}")


def build_wheel(wheel_directory: str, config_settings: object = None,
                metadata_directory: object = None) -> str:
    python = f"cp{sysconfig.get_config_var('py_version_nodot')}"
    tag = f"{python}-{python}-{re.sub(r'[-.]', '_', sysconfig.get_platform())}"
    with tempfile.TemporaryDirectory() as folder:
        package = Path(folder, "package")
        _compile(Path(os.environ.get("REACHMON_BUILD", f"{folder}/build")), package)
        # A wheel cannot hold links, and a library is loaded by the name of its link.
        libraries = package / "reachmon/lib"
        for link in [path for path in libraries.iterdir() if path.is_symlink()]:
            link.resolve().replace(link)
        info = _write_metadata(package)
        (info / "WHEEL").write_text(
            f"Wheel-Version: 1.0\nGenerator: reachmon\nRoot-Is-Purelib: false\nTag: {tag}\n")
        with zipfile.ZipFile(Path(wheel_directory, f"{NAME}-{tag}.whl"), "w",
                             zipfile.ZIP_DEFLATED, strict_timestamps=False) as wheel:
            record = ""
            for path in sorted(filter(Path.is_file, package.rglob("*"))):
                wheel.write(path, name := path.relative_to(package))
                digest = base64.urlsafe_b64encode(hashlib.sha256(path.read_bytes()).digest())
                record += f"{name},sha256={digest.decode().rstrip('=')},{path.stat().st_size}\n"
            wheel.writestr(f"{info.name}/RECORD", f"{record}{info.name}/RECORD,,\n")
    return f"{NAME}-{tag}.whl"


def _write_metadata(folder: Path) -> Path:
    info = folder / f"{NAME}.dist-info"
    info.mkdir()
    (info / "METADATA").write_text(METADATA)
    (info / "entry_points.txt").write_text("[console_scripts]\nreachmon = reachmon.__main__:main\n")
    return info


def prepare_metadata_for_build_wheel(metadata_directory: str,
                                     config_settings: object = None) -> str:
    return _write_metadata(Path(metadata_directory)).name


def build_sdist(sdist_directory: str, config_settings: object = None) -> str:
    archive = Path(sdist_directory, f"{NAME}.tar.gz").resolve()
    subprocess.run(["git", "archive", f"--prefix={NAME}/", "-o", archive, "HEAD",
                    f"--add-virtual-file={NAME}/PKG-INFO:{METADATA}"], cwd=ROOT, check=True)
    return archive.name
