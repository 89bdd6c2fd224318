import shutil
from pathlib import Path

from setuptools import setup
from setuptools.command.build_py import build_py


class BuildWithRuntimeSources(build_py):
    """Put csrc/ and its licence inside the package, for `edge-asr export` once installed."""

    def run(self) -> None:
        super().run()
        folder = Path(self.build_lib, "edge_asr", "_csrc")
        shutil.rmtree(folder, ignore_errors=True)  # An earlier build may have left other sources.
        self.copy_tree("csrc", str(folder))
        for name in ("LICENSE", "NOTICE"):
            self.copy_file(name, str(folder))


setup(
    # cffi uses only the stable ABI, so one wheel for each platform serves every Python.
    options={"bdist_wheel": {"py_limited_api": "cp311"}},
    cmdclass={"build_py": BuildWithRuntimeSources},
    cffi_modules=["native/build.py:runtime", "native/build.py:training"],
)
