"""The engine behind `covey.run`, `covey.sweep`, `covey.hunt` and the `covey` command."""

from collections import deque
from typing import Any

# The results that the pytest plugin reports with a test that fails. Without it, none is kept.
latest_failures: deque[Any] = deque(maxlen=0)
