"""Runs Python in another process, on the same copy of the package."""

import os
import subprocess
import sys
from pathlib import Path

import sympy_mvp

HOME = Path(sympy_mvp.__file__).parent.parent


def python(*arguments, stdin=b"", **environment):
    result = subprocess.run(
        [sys.executable, *map(str, arguments)],
        input=stdin,
        capture_output=True,
        cwd=HOME,
        env={**os.environ, **environment},
        timeout=300,
        check=False,
    )
    return result.returncode, result.stdout.decode(), result.stderr.decode()


def script(code, **environment):
    """What the code prints. It must succeed, with nothing on standard error."""
    status, out, err = python("-c", f"from sympy_mvp import *\n{code}", **environment)
    assert (status, err) == (0, "")
    return out.strip()
