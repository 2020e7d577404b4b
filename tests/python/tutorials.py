"""Does what a tutorial says."""

import re

from harness import ROOT, call


def follow_tutorial(case, name, env):
    """A block is a file if its first line names one, or a command, or what that prints."""
    folder, output, commands = case.folder, "", 0
    text = (ROOT / "docs" / name).read_text()
    for kind, block in re.findall(r"^```(\w+)\n(.*?)^```", text, re.M | re.S):
        if kind == "sh":
            status = 1 if "# exits with 1" in block else 0
            done = call("sh", "-ec", block + "pwd", cwd=folder, env=env, status=status, timeout=900)
            output = done.stdout + done.stderr
            folder = folder if status else case.folder / done.stdout.splitlines()[-1]
            commands += 1
        elif kind == "text":
            for line in block.splitlines():
                case.assertIn(line, output)
        elif kind != "console":  # The test has done that itself.
            (folder / re.match(r"# (\S+)\n", block)[1]).write_text(block)
    case.assertGreater(commands, 4)
