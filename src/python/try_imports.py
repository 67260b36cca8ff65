"""Import each module that is named after the loader's file, and print how that went, as JSON."""

import importlib
import json
import os
import runpy
import sys

runpy.run_path(sys.argv[1])
sys.executable = os.environ.get("GRASS_GEM_EXECUTABLE", sys.executable)
for name in sys.argv[2:]:
    try:
        importlib.import_module(name)
        reason = ""
    except (Exception, SystemExit) as error:  # noqa: BLE001
        reason = f"{type(error).__name__}: {error}"
    print("\ngem: " + json.dumps([name, reason]), flush=True)
os._exit(0)
