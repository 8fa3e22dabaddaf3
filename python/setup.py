"""Builds the Go library in ../capi into the package. ctypes loads it, so one wheel serves every Python."""

import os
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.bdist_wheel import bdist_wheel
from setuptools.command.build_ext import build_ext

ROOT = Path(__file__).resolve().parent.parent
SUFFIX = {"win32": ".dll", "darwin": ".dylib"}.get(sys.platform, ".so")


def check_tools() -> None:
    if not (ROOT / "capi" / "go.mod").is_file():
        sys.exit("blockqp: the folder python/ builds only inside a whole clone, beside capi/")
    advice = "Install it, or install a wheel of blockqp, which needs neither Go nor a C compiler."
    if shutil.which("go") is None:
        sys.exit(f"blockqp: building needs Go 1.26 or later, and there is no `go` on the PATH. {advice}")
    setting = subprocess.run(["go", "env", "CC"], capture_output=True, text=True, check=True).stdout
    compiler = shlex.split(setting, posix=os.name == "posix")[0]
    if shutil.which(compiler) is None:
        sys.exit(f"blockqp: building needs a C compiler, and there is no `{compiler}` on the PATH. {advice}")


class BuildLibrary(build_ext):
    def get_ext_filename(self, fullname: str) -> str:
        return os.path.join(*fullname.split(".")) + SUFFIX

    def build_extension(self, ext: Extension) -> None:
        check_tools()
        library = Path(self.get_ext_fullpath(ext.name)).resolve()
        flags = ["-buildmode=c-shared", "-trimpath", "-buildvcs=false", "-ldflags=-s -w"]
        environment = {**os.environ, "CGO_ENABLED": "1", "GOWORK": "off"}
        subprocess.run(["go", "build", *flags, "-o", library], cwd=ROOT / "capi", env=environment, check=True)
        library.with_suffix(".h").unlink(missing_ok=True)
        shutil.copy(ROOT / "LICENSE", library.parent)
        # scripts/release gathers those of the modules that are linked.
        if licenses := os.environ.get("BLOCKQP_LICENSES"):
            shutil.copytree(licenses, library.parent / "licenses", dirs_exist_ok=True)


class WheelForAnyPython(bdist_wheel):
    def get_tag(self) -> tuple[str, str, str]:
        return "py3", "none", super().get_tag()[2]


setup(
    ext_modules=[Extension("blockqp.libblockqp", sources=[])],
    cmdclass={"build_ext": BuildLibrary, "bdist_wheel": WheelForAnyPython},
)
