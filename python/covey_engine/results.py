"""What a run, a hunt and a retest give back."""

import contextlib
import html
import json
import os
import shlex
import tempfile
import weakref
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import covey
from covey_engine import engine
from covey_engine.host import read_vars

if TYPE_CHECKING:
    import pandas

Rows = list[dict[str, Any]]


def table_of(rows: Rows, columns: list[str] | None = None) -> "pandas.DataFrame":
    """Without pandas, the rows stay a list of dicts."""
    try:
        import pandas
    except ImportError:
        return rows  # type: ignore[return-value]
    return pandas.DataFrame(rows, columns=None if rows else columns)


def new_folder() -> Path:
    """For files that must outlive this process, so that they can be opened after a test."""
    return Path(tempfile.mkdtemp(prefix="covey-"))


def _frame_of(page: Path) -> str:
    """The page has its own scripts and styles, which must not meet the notebook's."""
    return (
        f'<iframe srcdoc="{html.escape(page.read_text(encoding="utf-8"))}" '
        'sandbox="allow-scripts" style="width: 100%; height: 720px; border: 0"></iframe>'
    )


def _failure_text(sentence: str, file: Path, repeat: str, page: Path | None) -> str:
    lines = sentence, f"  scenario  {file}", f"  page      {page}" if page else ""
    return "\n".join([*filter(None, lines), f"Repeat with: {repeat}"])


class TraceFile:
    """A trace that nobody asked for, and that goes with this object."""

    def __init__(self) -> None:
        descriptor, self.path = tempfile.mkstemp(prefix="covey-", suffix=".mcap")
        os.close(descriptor)
        weakref.finalize(self, self._remove, self.path, os.getpid())

    @staticmethod
    def _remove(path: str, owner: int) -> None:
        if os.getpid() == owner:
            with contextlib.suppress(OSError):
                os.unlink(path)


@dataclass(repr=False, eq=False)
class RunResult:
    """One run. It is true if it reached its goal and broke no expectation."""

    outcome: str  # "consensus", "completed", "step_limit" or "violation".
    steps: int
    seed: int
    digest: str
    metrics: dict[str, Any]  # A number or None; for a latency, a dict of its figures.
    passed: bool
    reason: str  # Why it did not pass.
    details: dict[str, Any]  # All that `covey run --json` prints.
    trace: Path | None
    _page: Path | None = None
    _scenario: dict[str, Any] = field(default_factory=dict)  # Of a run that did not pass.
    _needs_this_process: bool = False
    _keeps: TraceFile | None = None
    _explanation: str = ""

    def __bool__(self) -> bool:
        return self.passed

    def __repr__(self) -> str:
        story = self.reason or f"{self.outcome} after {self.steps} steps"
        return f"<covey run: {story}; seed {self.seed}, digest {self.digest}>"

    def to_pandas(self) -> "pandas.DataFrame":
        """A row for each step and agent, with a column for each feature's state and each var."""
        try:
            import pandas
        except ImportError:
            raise ImportError("to_pandas() needs pandas; install it, or use export()") from None
        rows = []
        for line in self.export():
            for agent in line["agents"]:
                row = {"step": line["step"], "id": agent["id"], "up": agent["up"]}
                row.update(x=agent["cell"][0], y=agent["cell"][1], heard=agent["heard"])
                if "position" in agent:
                    row["position_x"], row["position_y"] = agent["position"]
                if "air_load" in agent:
                    row["air_load"] = agent["air_load"]
                row.update({f"state_{n}": float(v) for n, v in enumerate(agent.get("state", ()))})
                own = read_vars(agent.get("vars", {})).items()
                rows.append(row | {f"vars.{n}" if n in row else n: value for n, value in own})
        return pandas.DataFrame(rows)

    def export(self) -> Rows:
        """The lines of `covey export`, one for each step."""
        return self._export()

    def messages(self) -> "pandas.DataFrame":
        """A row for each message, receiver and copy, as in `covey export --messages`."""
        rows = [row | row.get("payload", {}) for row in self._export("--messages")]
        return table_of(rows, ["sent", "from", "to", "payload", "fate", "arrived", "body"])

    def page(self) -> Path:
        """The replay page, which is written when it is first asked for."""
        if self._page is None:
            self._page = self._write_page(new_folder() / "run.html")
        return self._page

    def explain(self) -> str:
        """For a failure: the sentence, the scenario that repeats it, and its page."""
        if not self.passed and not self._explanation:
            page = self.page() if self.trace else self._page
            file = new_folder() / "failure.json"
            file.write_text(json.dumps(self._scenario, indent=1))
            repeat = f"covey run {shlex.quote(str(file))}"
            if self._needs_this_process:
                repeat = f"covey.run(scenario, seed={self.seed})"
            self._explanation = _failure_text(self.reason, file, repeat, page)
        return self._explanation

    def check(self) -> "RunResult":
        """Raises `AssertionError` unless it passed."""
        __tracebackhide__ = True
        if not self.passed:
            raise AssertionError(self.explain())
        return self

    def _repr_html_(self) -> str | None:
        if self.trace is None:
            return None
        with tempfile.TemporaryDirectory() as folder:
            return _frame_of(self._write_page(Path(folder) / "run.html"))

    def _recorded(self) -> str:
        if self.trace is None:
            raise covey.InputError("this run was not recorded; run it without trace=False")
        return str(self.trace)

    def _export(self, *words: str) -> Rows:
        lines = engine.call(["export", self._recorded(), *words]).output.split("\n")
        return [json.loads(line) for line in lines if line]

    def _write_page(self, path: Path) -> Path:
        engine.call(["report", self._recorded(), "--output", str(path)])
        return path


@dataclass(repr=False, eq=False)
class HuntResult:
    """A hunt. It is true if it found a failure."""

    found: bool
    runs: int
    sentence: str | None  # What failed, and after which faults.
    scenario: dict[str, Any] | None  # `covey.run` repeats the failure from it.
    path: Path | None  # The same as a file.
    page: Path | None
    details: dict[str, Any]  # All that `covey hunt --json` prints.
    failures: Rows = field(default_factory=list)  # A campaign's. The fields above are of its first.
    unmet: list[str] = field(default_factory=list)  # Each `sometimes` that no run has met.
    _needs_this_process: bool = False

    def __bool__(self) -> bool:
        return self.found

    def __repr__(self) -> str:
        return f"<covey hunt: {self.sentence or f'nothing failed in {self.runs} runs'}>"

    def explain(self) -> str:
        """For a failure: the sentence, the scenario that repeats it, and its page."""
        if self.path is None:
            unmet = [f"no run reached {name}" for name in self.unmet]
            return "\n".join(filter(None, [self.details.get("kept_state"), *unmet]))
        if self.failures:
            shown = (f for f in self.failures if f["times_tonight"] and not f["is_known"])
            lines = [f"{f['id']}: {f['sentence']}\n  scenario  {f['scenario']}" for f in shown]
            return "\n".join([*lines, f"All failures and nights: {self.page}"])
        reason = self.details["failure"]["reason"]
        story = str(self.sentence) + "".join(reason.partition("\n")[1:])
        repeat = "covey.run(found.scenario)" if self._needs_this_process else None
        return _failure_text(story, self.path, repeat or self.details["command"], self.page)

    def check(self) -> "HuntResult":
        """Raises `AssertionError` for a failure or something unmet, or if it cannot be trusted."""
        __tracebackhide__ = True
        if explanation := self.explain():
            raise AssertionError(explanation)
        return self

    def _repr_html_(self) -> str | None:
        return _frame_of(self.page) if self.page and self.page.exists() else None


@dataclass(repr=False, eq=False)
class RetestResult:
    """A retest. It is true if all of its failures are fixed."""

    fixed: bool
    failures: Rows  # Each has its `id`, `verdict`, `sentence` and `reason`.
    details: dict[str, Any]  # All that `covey retest --json` prints.

    def __bool__(self) -> bool:
        return self.fixed

    def __repr__(self) -> str:
        verdicts = ", ".join(f"{f['id']} {f['verdict']}" for f in self.failures)
        return f"<covey retest: {verdicts or 'no failures'}>"

    def explain(self) -> str:
        """A line for each failure that is not fixed."""
        left = (f for f in self.failures if f["verdict"] != "fixed")
        return "\n".join(f"{f['scenario']}: {f['verdict']}: {f['reason']}" for f in left)

    def check(self) -> "RetestResult":
        """Raises `AssertionError` unless all are fixed."""
        __tracebackhide__ = True
        if not self.fixed:
            raise AssertionError(self.explain())
        return self
