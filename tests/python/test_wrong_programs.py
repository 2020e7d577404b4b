"""Controllers that are programs, and do not behave."""

import json
import signal
import unittest

from harness import (
    COVEY,
    WAYWARD,
    Case,
    call,
    changes,
    covey,
    eventually,
    processes_with,
    python,
    steps,
)

# It starts a child of its own, answers three lines, and then goes wrong at step 2.
PROLOGUE = """
import os, signal, subprocess, sys
idler = [sys.executable, "-c", "import signal; signal.pause()", sys.argv[1]]
subprocess.Popen(idler, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
print("a line of its log", file=sys.stderr)
for _ in range(3):
    input()
    print('{"state": [0.5]}', flush=True)
input()
"""


class WrongPrograms(Case):
    def scenario(self, controller):
        return [
            "run",
            "paper",
            "--trace",
            self.trace,
            *changes(agents=[{"count": 2}, {"count": 1, "controller": controller}]),
        ]

    def wrong_at_step_2(self, code):
        return python(self.write("wrong.py", PROLOGUE + code), self.folder)

    def check(self, controller, step, *complaints, words=()):
        for backend in "direct", "actors", "processes":
            with self.subTest(backend):
                done = covey(
                    *self.scenario(controller), "--backend", backend, "--json", *words, status=3
                )
                self.assertEqual(json.loads(done.stdout)["outcome"], "error")
                for complaint in f"agent 3 failed at step {step}", "Repeat with: ", *complaints:
                    self.assertIn(complaint, done.stderr)
                self.assertEqual(covey("export", self.trace).stderr, "")
                self.assertEqual(len(steps(self.trace)), step + 1 if step else 0)
                eventually(lambda: not processes_with(self.folder))

    def check_code(self, code, *complaints, **settings):
        self.check(
            self.wrong_at_step_2(code), 2, "wrong.py", "a line of its log", *complaints, **settings
        )

    def test_missing(self):
        self.check(
            {"exec": ["no-such-program"]}, 0, "`no-such-program` could not be started", "on PATH"
        )
        self.check({"exec": [str(self.write("plain.py", ""))]}, 0, "make it executable")
        self.check(python("no-such-file.py"), 0, "exited with status 2", "can't open file")

    def test_exits(self):
        self.check_code(
            "1 / 0", "exited with status 1", "ZeroDivisionError", 'last output: "{"state": [0.5]}"'
        )
        self.check_code("os.kill(os.getpid(), signal.SIGSEGV)", "killed by signal 11")

    def test_hangs(self):
        self.check_code(
            "signal.pause()", "no answer within 3 s", "it hangs", words=["--timeout", "3s"]
        )

    def test_forgets_to_flush(self):
        code = "sys.stdout = open(1, 'w')\nprint('{\"state\": [1]}')\nsys.stdin.read()"
        self.check_code(
            code,
            '"{"state": [1]}" only once its input had ended',
            "flush",
            words=["--timeout", "3s"],
        )

    def test_prints_something_that_is_not_json(self):
        self.check_code(
            "print('debug: x=3', flush=True); input()",
            '"debug: x=3"',
            "logs belong on standard error",
        )

    def test_floods_its_output(self):
        self.check_code("while True: print('x' * 9999, end='')", "floods its output")

    def test_answers_more_than_it_was_asked(self):
        done = covey(*self.scenario({"exec": ["yes", '{"state": [0.5]}']}), status=3)
        self.assertRegex(done.stderr, "agent 3 failed at step 0: .* unasked")

    def test_returns_a_state_of_the_wrong_length(self):
        self.check_code(
            "print('{\"state\": [1, 2]}', flush=True); input()",
            '"{"state": [1, 2]}"',
            "has length 2",
        )

    def test_returns_a_wrong_reply(self):
        for reply, complaint in {
            '{"state": [1], "brodcast": {}}': 'did you mean "broadcast"?',
            '{"state": 1}': "must be a list of numbers",
            '{"state": [null]}': "not a number",
            '{"state": [1], "move": [1, 2]}': "move must be an object with the keys x, y",
            '{"state": [1], "broadcast": {"data": "?!"}}': "base64",
            json.dumps({"state": [1], "broadcast": {"values": [0] * 8193}}): "the limit is 65536",
        }.items():
            done = covey(
                *self.scenario(python("-c", f"input(); print({reply!r}, flush=True); input()")),
                status=3,
            )
            self.assertIn(complaint, done.stderr)

    def test_a_hung_program_holds_up_no_ctrl_c_and_outlives_no_sigkill(self):
        marker = self.folder / "hanging"
        hung = self.wrong_at_step_2(f"open({str(marker)!r}, 'w'); signal.pause()")
        for backend in "direct", "actors", "processes":
            for how, status in (signal.SIGINT, 130), (signal.SIGKILL, -9):
                run = self.start(
                    COVEY, *self.scenario(hung), "--backend", backend, "--timeout", "60m", "--json"
                )
                eventually(marker.exists)
                marker.unlink()
                # A child that has only just started shows no arguments yet.
                eventually(lambda: len(processes_with(self.folder)) == 2)
                run.send_signal(how)
                self.finish(run, status)
                eventually(lambda: not processes_with(self.folder))

    def test_a_crash_that_repeats_is_called_reproducible_and_a_kill_is_not(self):
        def reproducible(program, backend, settings):
            words = ["run", "paper", "--json", "--backend", backend, *settings]
            return json.loads(call(program, *words, status=3).stdout)["reproducible"]

        for backend in "direct", "actors", "processes":
            for script, repeats in (
                ("exit 1", True),
                ("kill -SEGV $$", True),
                ("kill -KILL $$", False),
            ):
                settings = changes(agents__controller={"exec": ["sh", "-c", script]})
                self.assertEqual(reproducible(COVEY, backend, settings), repeats, (backend, script))
        for vice in "throw", "signal":
            agents = {"count": 5, "controller": "wayward", "params": {"vice": vice}}
            settings = changes(agents=agents, faults=[{"kind": "duplicate", "p": 1}])
            self.assertTrue(reproducible(WAYWARD, "processes", settings), vice)


if __name__ == "__main__":
    unittest.main()
