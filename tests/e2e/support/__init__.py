"""What the pytest suites share. Every module here may define fixtures."""
import os
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

PLUGINS = [f"support.{path.stem}" for path in sorted(Path(__file__).parent.glob("[a-z]*.py"))]
