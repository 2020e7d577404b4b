import csv
import os
import pty
import shutil
import signal
import statistics
import unittest

from harness import (
    CONSENSUS,
    COVEY,
    ROOT,
    WAYWARD,
    Case,
    call,
    changes,
    covey,
    eventually,
    processes_with,
    python,
    result,
)

GRID = ["paper", "--vary", "agents.count=3,14", "--vary", "world.size=5,10", "--seed", 11]
MPIRUN = ["mpirun", "--allow-run-as-root", "--oversubscribe", "--mca", "btl", "self,vader"]


def rows(path):
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


def figures(sweep):
    return {key: value for key, value in sweep.items() if key != "seconds"}


class Sweeps(Case):
    def setUp(self):
        super().setUp()
        self.table = self.folder / "table.csv"

    def test_figures_are_those_of_the_rows(self):
        sweep = result("sweep", *GRID, "--runs", 200, "--csv", self.table)
        table = rows(self.table)
        self.assertEqual([int(row["seed"]) for row in table], list(range(11, 211)) * 4)
        self.assertEqual(sweep["cells"][1]["params"], {"agents.count": 3, "world.size": 10})
        for index, cell in enumerate(sweep["cells"]):
            times = [int(row["steps"]) for row in table[200 * index :][:200]]
            self.assertAlmostEqual(cell["mean"], statistics.mean(times))
            self.assertAlmostEqual(cell["sd"], statistics.stdev(times))
            self.assertEqual(cell["median"], statistics.median(times))
            p95 = statistics.quantiles(times, n=20, method="inclusive")[-1]
            self.assertAlmostEqual(cell["p95"], p95)
        work = sum(int(row["steps"]) * int(row["swarm_size"]) for row in table)
        self.assertEqual(sweep["agent_steps"], work)

    def test_any_row_repeats_on_processes(self):
        faults = (
            "faults=[],[{kind: delay, steps: 2, until: 30}, {kind: crash, agents: 2, until: 9}]"
        )
        keys = ["--vary", faults, "--vary", "agents.controller=consensus,gossip"]
        covey("sweep", "paper", *keys, "--runs", 3, "--csv", self.table)
        self.assertEqual(len(rows(self.table)), 12)
        for row in rows(self.table):
            sets = [f"--set={key}={row[key]}" for key in ("faults", "agents.controller")]
            run = result("run", "paper", *sets, "--seed", row["seed"], "--backend", "processes")
            self.assertEqual(run["steps"], int(row["steps"]))
            self.assertEqual(run["messages"]["sent"], int(row["sent"]))

    def test_threads_ranks_and_a_resumed_sweep_give_one_table(self):
        sweep = ["sweep", *GRID, "--runs", 8000, "--json", "--csv"]
        expected = figures(self.finish(self.start(COVEY, *sweep, self.table, "--threads", 1)))
        other = self.folder / "other.csv"

        def check(*words):
            self.assertEqual(figures(self.finish(self.start(*words))), expected)
            self.assertEqual(other.read_bytes(), self.table.read_bytes())
            other.unlink()

        check(COVEY, *sweep, other, "--threads", 2)
        check(*MPIRUN, "-n", 3, COVEY, *sweep, other)
        for ending, status in ((signal.SIGKILL, -9), (signal.SIGINT, 130)):
            process = self.start(COVEY, *sweep, other, "--threads", 2)
            eventually(lambda: other.exists() and other.stat().st_size > 20_000)
            process.send_signal(ending)
            self.finish(process, status)
            self.assertLess(len(rows(other)), 32_000)
            os.truncate(other, other.stat().st_size - 7)
            check(COVEY, *sweep, other, "--resume")

    def test_resume_keeps_rows_and_refuses_another_sweep(self):
        words = ["sweep", "paper", "--csv", self.table, "--resume", "--runs"]
        covey(*words, 3)
        # Seed 1 takes 121 steps, as in the README.
        self.table.write_text(self.table.read_text().replace(",121,", ",1000000,"))
        self.assertEqual(result(*words, 5)["cells"][0]["max"], 1_000_000)
        before = self.table.read_bytes()
        for more, why in (
            ([5, "--set", "radio.loss=0.1"], "another scenario"),
            ([4], "seed is not in the sweep"),
            ([5, "--vary", "radio.loss=0"], "other keys"),
        ):
            self.assertIn(why, covey(*words, *more, status=2).stderr)
        self.assertEqual(self.table.read_bytes(), before)
        covey("sweep", "paper", "--csv", self.table, "--runs", 1)
        self.assertEqual((self.folder / "table.csv.old").read_bytes(), before)

    def test_a_table_of_version_1_resumes(self):
        shutil.copy(ROOT / "tests/samples/v1/sweep.csv", self.table)
        keys = ["--vary", "agents.count=2,5", "--vary", "faults=[],[{kind: loss, p: 0.5}]"]
        sweep = ["sweep", "paper", *changes(name="=sample, one", max_steps=100), *keys, "--runs", 4]
        done = covey(*sweep, "--csv", self.table, "--resume", status=1)
        self.assertIn("has 12 of 16 runs", done.stderr)
        covey(*sweep, "--csv", self.folder / "fresh.csv", status=1)
        resumed, fresh = rows(self.table), rows(self.folder / "fresh.csv")
        for row in fresh:  # Version 1 has no reasons.
            row["reason"] = row["reason"] if row["seed"] == "4" else ""
        self.assertEqual(resumed, fresh)

    def test_a_table_that_a_spreadsheet_has_saved_resumes(self):
        keys = ["--vary", "radio.loss=0,0.5", "--vary", "radio.line_of_sight=false"]
        sweep = ["sweep", "paper", *keys, *changes(max_steps=100), "--csv", self.table, "--runs"]
        covey(*sweep, "1e1", status=1)
        whole = self.table.read_bytes()
        for encoding in "utf-8-sig", "utf-16":
            kept = rows(self.table)[1:-2]
            with self.table.open("w", newline="", encoding=encoding) as file:
                writer = csv.DictWriter(file, ["note", *reversed(kept[0])], delimiter=";")
                writer.writeheader()
                for row in kept:
                    loss = str(float(row["radio.loss"])).replace(".", ",")
                    writer.writerow(row | {"radio.loss": loss, "radio.line_of_sight": "FALSE"})
            saved = self.table.read_bytes()
            self.assertIn("has 17 of 20 runs", covey(*sweep, 10, "--resume", status=1).stderr)
            self.assertEqual(self.table.read_bytes(), whole)
            self.assertEqual((self.folder / "table.csv.old").read_bytes(), saved)

    def test_a_failed_run_has_its_cause_in_the_table(self):
        limit = changes(max_steps=80)
        covey("sweep", "paper", "--runs", 6, *limit, "--csv", self.table, status=1)
        self.assertEqual({row["outcome"] for row in rows(self.table)}, {"consensus", "step_limit"})
        for row in rows(self.table):
            run = result("run", "paper", *limit, "--seed", row["seed"], status=None)
            self.assertEqual(row["reason"], run.get("reason", ""))

    def test_runs_at_the_limit_are_counted_apart(self):
        words = ["sweep", "paper", "--runs", 100, *changes(max_steps=80), "--csv", self.table]
        [cell] = result(*words, status=1)["cells"]
        times = [int(row["steps"]) for row in rows(self.table) if row["outcome"] == "consensus"]
        self.assertEqual((cell["converged"], cell["step_limit"]), (len(times), 100 - len(times)))
        self.assertAlmostEqual(cell["mean"], statistics.mean(times))
        self.assertIn(f"{100 - len(times)} runs reached max_steps", covey(*words, status=1).stderr)

    def test_text_stays_text_and_other_files_are_left_alone(self):
        covey("sweep", "paper", "--runs", 1, "--vary", "name==1+1,+x,-y", "--csv", self.table)
        self.assertEqual([row["name"] for row in rows(self.table)], ["'=1+1", "'+x", "'-y"])
        notes = self.write("notes.csv", "my notes\n")
        covey("sweep", "paper", "--csv", notes, status=2)
        self.assertEqual(notes.read_text(), "my notes\n")

    def test_a_program_sweeps_like_the_controller_that_it_copies(self):
        sweep = ["sweep", "paper", "--runs", 4, "--set", "agents.count=2"]
        own = changes(agents__controller=python(CONSENSUS))
        self.assertEqual(figures(result(*sweep, *own)), figures(result(*sweep)))

    def test_a_program_that_cannot_start_ends_the_sweep(self):
        broken = changes(agents__controller={"exec": ["false"]})
        done = covey("sweep", "paper", "--runs", 10**8, *broken, "--csv", self.table, status=3)
        self.assertEqual(rows(self.table), [])
        self.assertIn("first 5 runs all broke at step 0", done.stderr)
        self.assertIn("exited with status 1", done.stderr)
        self.assertIn("Repeat the first with: covey run paper --seed 1", done.stderr)

    def wayward(self, vice, *words):
        # Some runs have a duplicate. A few have it at step 0, but not the first run.
        scenario = changes(
            world__size=3,
            agents__controller="wayward",
            agents__params={"vice": vice},
            faults=[{"kind": "duplicate", "p": 0.1}],
            goal__kind="none",
            max_steps=3,
        )
        return [WAYWARD, "sweep", "paper", *scenario, "--runs", 20, "--csv", self.table, *words]

    def test_a_cpp_controller_that_dies_or_hangs_costs_only_its_run(self):
        def endings():
            return [(row["seed"], row["outcome"], row["steps"]) for row in rows(self.table)]

        call(*self.wayward("throw", "--threads", 1), status=3)
        thrown = endings()
        self.assertEqual(len(thrown), 20)
        self.assertLessEqual({("error", "0"), ("completed", "3")}, {row[1:] for row in thrown})
        for vice, text in (("signal", "signal 11"), ("hang", "so it hangs")):
            done = call(*self.wayward(vice, "--threads", 4, "--timeout", "1s"), status=3)
            self.assertEqual(endings(), thrown)
            self.assertRegex(done.stderr, f"{text}.*\nRepeat the first with: .* processes")
        call(*MPIRUN, "-n", 2, *self.wayward("signal"), status=3)
        self.assertEqual(endings(), thrown)
        lines = self.table.read_text().splitlines(keepends=True)
        self.table.write_text("".join(line for line in lines if ",error,0," not in line))
        call(*self.wayward("signal", "--resume"), status=3)
        self.assertEqual(endings(), thrown)

    def test_a_rare_failure_at_step_0_of_the_first_run_does_not_end_the_sweep(self):
        call(*self.wayward("throw"), status=3)
        rare = next(row for row in rows(self.table) if row["steps"] == "0")
        call(*self.wayward("throw", "--seed", rare["seed"]), status=3)
        self.assertEqual((rows(self.table)[0], len(rows(self.table))), (rare, 20))

    def test_what_a_cpp_controller_prints_before_it_dies_is_kept(self):
        self.assertIn("heard an echo", call(*self.wayward("signal"), status=3).stderr)

    def test_ctrl_c_ends_a_sweep_whose_cpp_controller_hangs(self):
        at_once = changes(radio__range=9, faults__0__p=1)
        sweep = self.start(*self.wayward("hang", *at_once, "--timeout", "10m"))
        eventually(lambda: len(processes_with(self.table)) > 1)
        sweep.send_signal(signal.SIGINT)
        self.assertEqual(sweep.wait(), 130)
        self.assertEqual(processes_with(self.table), [])

    def test_a_terminal_gets_a_bar_and_the_time_left(self):
        screen, terminal = pty.openpty()
        self.addCleanup(os.close, screen)
        self.addCleanup(os.close, terminal)
        sweep = self.start("sh", "-c", 'exec "$@" 2>&0', "sh", COVEY, "sweep", *GRID,
                           "--runs", 10**7, stdin=terminal)  # fmt: skip
        shown = b""
        while b" left" not in shown:
            shown += os.read(screen, 1000)
        self.assertRegex(shown.decode(), r"\[#* *\] +\d+%  \d+ of 40000000 runs, \d.* left")
        sweep.send_signal(signal.SIGINT)
        self.assertEqual(sweep.wait(), 130)

    def test_the_whole_study_is_one_command(self):
        done = call(ROOT / "examples/paper-study.sh", self.folder)
        self.assertEqual(len(rows(self.folder / "sizes.csv")), 13 * 6 * 1000)
        self.assertIn("Mean time against density", done.stdout)


class Plans(Case):
    GOSSIP = ["paper", *changes(agents__controller="gossip", world__size=10)]

    def share(self, agents, within, *words):
        limit = changes(agents__count=agents, max_steps=within)
        sweep = result("sweep", *words, *limit, "--runs", 20_000, "--seed", 10**6, status=None)
        return sweep["cells"][0]["converged"] / 20_000

    def test_the_answer_holds_on_other_seeds_and_no_smaller_size_does(self):
        words = [*self.GOSSIP, *changes(faults=[{"kind": "loss", "p": 0.5}])]
        plan = result("plan", *words, "--within", 400)
        self.assertEqual([size["agents"] for size in plan["sizes"]], [1, 2, 3, 4, 5])
        self.assertEqual(plan["agents"], 5)
        self.assertGreater(self.share(5, 400, *words), 0.95)
        for smaller in range(1, 5):
            self.assertLess(self.share(smaller, 400, *words), 0.95)

    def test_it_assumes_no_order_and_says_when_no_size_will_do(self):
        self.assertEqual(result("plan", "paper", "--within", 110)["agents"], 1)
        self.assertLess(self.share(5, 110, "paper"), 0.95)
        done = covey("plan", "paper", "--within", 110, "--min-agents", 3, status=1)
        # By default it tries 100 sizes.
        self.assertIn("no size from 3 to 102", done.stdout)

    def test_sizes_that_a_fault_rules_out_are_skipped(self):
        crash = changes(faults=[{"kind": "crash", "agents": [3], "until": 5}])
        plan = result("plan", *self.GOSSIP, *crash, "--within", 5000)
        self.assertEqual((plan["agents"], len(plan["skipped"])), (3, 2))


if __name__ == "__main__":
    unittest.main()
