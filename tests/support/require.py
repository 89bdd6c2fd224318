"""What a test needs from the machine. Its absence skips the test, or fails it in CI."""

import importlib
import os
import shutil

import pytest


def missing(what):
    if os.environ.get("CI"):
        pytest.fail(f"CI must install {what}", pytrace=False)
    pytest.skip(f"needs {what}", allow_module_level=True)


def require_tool(name):
    return shutil.which(name) or missing(name)


def require_module(name):
    try:
        return importlib.import_module(name)
    except (ImportError, OSError):  # OSError: its shared library is absent.
        return missing(f"the Python package {name}")
