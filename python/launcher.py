#!/usr/bin/env python3
"""The `tabopt` command of a wheel, which becomes the program that lies in the package.

Only there can the program find bundled libraries by a relative path, wherever pip has put the package. This is a
script and no entry point, because importing the package would load NumPy at every call.
"""
import importlib.util
import os
import signal
import sys


def main() -> None:
    package = importlib.util.find_spec("tabopt")
    for folder in (package and package.submodule_search_locations) or []:
        program = os.path.join(folder, "bin", "tabopt")
        if os.path.isfile(program):
            # Python ignores these two, and the program would inherit that.
            signal.signal(signal.SIGPIPE, signal.SIG_DFL)
            signal.signal(signal.SIGXFSZ, signal.SIG_DFL)
            os.execv(program, [program, *sys.argv[1:]])
    found = f"the package in {package.origin} has no program" if package else "the package was not found"
    print(f"error: {found}; check PYTHONPATH, or install tabopt again", file=sys.stderr)
    sys.exit(2)


if __name__ == "__main__":
    main()
