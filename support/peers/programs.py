"""Outside programs. A test that lacks one is skipped on a user's machine, and fails in CI."""

import os
import shutil

import pytest


def lacking(what):
    (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(f"needs {what}")


def program(name):
    return shutil.which(name) or lacking(name)
