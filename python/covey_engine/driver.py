"""`covey.run`, `covey.sweep`, `covey.hunt` and `covey.retest`.

Each takes a scenario as a dict or a path, and its command's options as keywords. `set` changes
keys, as in `{"radio.loss": 0.3}`. Bad input raises `covey.InputError`.
"""

import contextlib
import csv
import json
import os
import shutil
import tempfile
import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import covey
import covey_engine
from covey_engine import engine
from covey_engine.host import Hang
from covey_engine.request import Request, Scenario, label_of
from covey_engine.results import (
    HuntResult,
    RetestResult,
    Rows,
    RunResult,
    TraceFile,
    new_folder,
    table_of,
)

if TYPE_CHECKING:
    import pandas

__all__ = ["HuntResult", "RetestResult", "RunResult", "hunt", "retest", "run", "sweep"]

Changes = Mapping[str, Any] | None
COUNTS = "seed", "steps", "swarm_size", "open_cells", "sent", "delivered", "dropped"
TEXTS = "scenario", "outcome", "reason"


def run(
    scenario: Scenario,
    seed: int | None = None,
    *,
    set: Changes = None,
    trace: str | os.PathLike[str] | bool = True,
    **options: Any,
) -> RunResult:
    """One run, which is recorded unless `trace` is False. A controller's exception is passed on."""
    request = Request(scenario, set)
    temporary = TraceFile() if trace is True else None
    path = os.path.abspath(trace) if not isinstance(trace, bool) else temporary and temporary.path
    # No limit by default, since a controller may be at a breakpoint.
    with engine.stopping_hangs() if options.get("timeout") else contextlib.nullcontext():
        reply = request.call("run", {"seed": seed, "trace": path, **options})
    details = json.loads(reply.output)
    if details["outcome"] in ("error", "interrupted"):
        raise _error_of(details["reason"], reply.cause)
    _warn(reply.warnings)
    result = RunResult(
        **{key: details[key] for key in ("outcome", "steps", "seed", "digest")},
        metrics=details.get("metrics", {}),
        passed=reply.status == 0,
        reason="\n".join(reply.errors),
        details=details,
        trace=Path(path) if isinstance(path, str) else None,
        _page=Path(details["report"]).absolute() if "report" in details else None,
        _scenario={**request.resolved(), "seed": details["seed"]} if reply.status else {},
        _needs_this_process=request.needs_this_process,
        _keeps=temporary,
    )
    if not result.passed:
        covey_engine.latest_failures.append(result)
    return result


def sweep(
    scenario: Scenario,
    runs: int | None = None,
    vary: Mapping[str, Iterable[Any]] | None = None,
    *,
    set: Changes = None,
    **options: Any,
) -> "pandas.DataFrame":
    """Many runs on all cores, for each combination of the values in `vary`: a row for each."""
    request = Request(scenario, set)
    if not isinstance(vary, Mapping | None):
        raise covey.InputError("vary must be a dict, as in {'radio.loss': [0, 0.3]}")
    labels: dict[str, dict[str, Any]] = {}
    words = []
    for key, values in (vary or {}).items():
        if not isinstance(values, Iterable) or isinstance(values, str | Mapping):
            raise covey.InputError(f"vary[{key!r}] must be a list of values, not {values!r}")
        spelled = [(request.encode(value), label_of(value)) for value in values]
        labels[key] = dict(spelled)
        words.append(f"--vary={key}={','.join(text for text, _ in spelled)}")
    with tempfile.TemporaryDirectory() as folder:
        table = options.pop("csv", None) or Path(folder) / "sweep.csv"
        reply = request.call("sweep", {"runs": runs, "csv": table, **options}, *words)
        rows = _read_table(table, labels)
    if not json.loads(reply.output)["complete"] or all(r["outcome"] == "error" for r in rows):
        raise covey.RunError("\n".join(reply.broken_runs or reply.errors))
    _warn(reply.warnings + reply.broken_runs)
    return table_of(rows)


def hunt(
    scenario: Scenario,
    runs: int | None = None,
    time: float | str | None = None,
    *,
    set: Changes = None,
    **options: Any,
) -> HuntResult:
    """Searches for faults that break the swarm, for that many runs or seconds, and shrinks them."""
    request = Request(scenario, set)
    folder = new_folder()
    files = {"out": folder / "failure.yaml", "report": folder / "failure.html"}
    if options.get("campaign"):
        files = {}
    try:
        reply = request.call("hunt", {"runs": runs, "time": time, **files, **options})
    finally:
        if not any(folder.iterdir()):
            shutil.rmtree(folder)
    details = json.loads(reply.output)
    _warn(reply.warnings)
    shown = [f for f in details.get("failures", []) if f["times_tonight"] and not f["is_known"]]
    first = (
        shown[0] if shown else details.get("failure", {}) | {"scenario": details.get("scenario")}
    )
    path = first["scenario"]
    result = HuntResult(
        found=details["found"],
        runs=details["runs"],
        sentence=first.get("sentence"),
        scenario=request.with_objects(request.resolved(os.path.abspath(path))) if path else None,
        path=Path(path).absolute() if path else None,
        page=Path(details["report"]).absolute() if "report" in details else None,
        details=details,
        failures=details.get("failures", []),
        unmet=details.get("unmet", []),
        _needs_this_process=request.needs_this_process,
    )
    if result.found or result.unmet:
        covey_engine.latest_failures.append(result)
    return result


def retest(
    scenario: Scenario,
    *failures: str | os.PathLike[str] | HuntResult,
    runs: int | None = None,
    time: float | str | None = None,
    set: Changes = None,
    **options: Any,
) -> RetestResult:
    """Tells whether saved failures are fixed: files, a campaign's folder, or what a hunt found."""
    files = []
    for given in failures:
        if isinstance(given, HuntResult):
            files += [f["scenario"] for f in given.failures] or [os.fspath(given.path or "")]
        else:
            files.append(os.fspath(given))
    if not files or "" in files:
        raise covey.InputError("retest needs saved failures: files, or a campaign's folder")
    reply = Request(scenario, set).call(
        "retest", {"runs": runs, "time": time, **options}, files=files
    )
    details = json.loads(reply.output)
    _warn(reply.warnings)
    result = RetestResult(details["fixed"], details["failures"], details)
    if not result:
        covey_engine.latest_failures.append(result)
    return result


def _error_of(reason: str, cause: BaseException | None) -> BaseException:
    if not isinstance(cause, Exception) or isinstance(cause, Hang):
        return covey.RunError(reason)
    if hasattr(cause, "add_note"):
        cause.add_note(reason.partition(": ")[0])
    return cause


def _warn(texts: list[str]) -> None:
    for text in texts:
        warnings.warn(text, stacklevel=3)


def _read_table(path: Path, labels: dict[str, dict[str, Any]]) -> Rows:
    def value_of(column: str, text: str) -> Any:
        text = text.removeprefix("'")  # It keeps a spreadsheet from seeing a formula.
        if column in labels:
            return labels[column].get(text, text)
        if column in TEXTS:
            return text
        if column.endswith(".samples"):
            return [float(word) for word in text.split()]
        return int(text) if column in COUNTS else float(text or "nan")

    csv.field_size_limit(
        max(csv.field_size_limit(), os.path.getsize(path))
    )  # For a latency's samples.
    with open(path, newline="", encoding="utf-8") as file:
        return [
            {column: value_of(column, text) for column, text in row.items() if column != "stamp"}
            for row in csv.DictReader(file)
        ]
