from pathlib import Path

from setuptools import setup
from setuptools.command.build_py import build_py


class BuildWithRuntimeSources(build_py):
    """Put csrc/ inside the package, where `edge-asr export` finds it once installed."""

    def run(self) -> None:
        super().run()
        self.copy_tree("csrc", str(Path(self.build_lib, "edge_asr", "_csrc")))


setup(
    # cffi uses only the stable ABI, so one wheel for each platform serves every Python.
    options={"bdist_wheel": {"py_limited_api": "cp311"}},
    cmdclass={"build_py": BuildWithRuntimeSources},
    cffi_modules=["native/build.py:runtime", "native/build.py:training"],
)
