"""Replaces ``python -m ziglang`` under wine, where zig cannot create the files of its own cache.

It leaves its arguments in a folder for the Linux side, which cross-compiles, and waits for the compiler's answer.
"""

import json
import os
import sys
import tempfile
import time
from pathlib import Path

if __name__ == "__main__":
    job = Path(tempfile.mkdtemp(dir=os.environ["ZIG_JOBS"]))
    (job / "part").write_text(json.dumps(sys.argv[1:]))
    (job / "part").rename(job / "arguments")
    while not (job / "answer").exists():
        time.sleep(0.05)
    status, complaint = json.loads((job / "answer").read_text())
    sys.stderr.write(complaint)
    sys.exit(status)
