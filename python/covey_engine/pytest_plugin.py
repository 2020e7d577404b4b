"""Adds the story of a failed run or hunt to the report of the test that made it.

pytest loads this in every project, so it must import nothing that is slow.
"""

from collections import deque
from typing import Any

import pytest

import covey_engine


def pytest_runtest_logstart() -> None:
    covey_engine.latest_failures = deque(maxlen=3)


@pytest.hookimpl(tryfirst=True)  # Before the reporters write it down.
def pytest_runtest_logreport(report: Any) -> None:
    if report.failed and hasattr(report.longrepr, "addsection"):
        for failure in covey_engine.latest_failures:
            text = failure.explain()
            if text.splitlines()[-1] not in str(report.longrepr):  # As after check().
                report.longrepr.addsection("Covey", text)
