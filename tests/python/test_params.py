"""What is written under `params` is what a controller gets, on every backend and in a replay."""

import itertools
import json
import os
import random
import unittest

import yaml
from harness import Case, covey, python, result

# Its state is a checksum of its parameters, so the digest depends on every byte of them.
ECHO = """
    import json, sys, zlib
    for line in sys.stdin:
        if start := json.loads(line).get("start"):
            text = json.dumps(start["params"], sort_keys=True)
            print(text, file=sys.stderr, flush=True)
        print(json.dumps({"state": [zlib.crc32(text.encode())]}), flush=True)
    """
PIECES = [
    *"aZ 0\t\n\r\0\x7f\\\"'#:,[]{}<&*!|>%@`~-?",
    *"\x85\xa0\xe9\u2028\ufdd0\ufeff\ufffd\uffff\U0001f41d\U0010ffff",
    *["\\ufffd", "\\ud83d\\udc1d", "null", "<<", "  \n", "\n\t", ": ", " #", "true"],
]


def random_text(draw):
    return "x" + "".join(draw.choices(PIECES, k=draw.randrange(6)))


def random_value(draw, depth):
    kind = draw.randrange(8 if depth < 4 else 6)
    if kind == 0:
        return draw.choice([None, True, False, "", "no", "7", "<<", [], {}])
    if kind == 1:
        return draw.choice([1, -1]) * draw.getrandbits(draw.choice([8, 53, 54, 63, 64, 100]))
    if kind == 2:
        return draw.uniform(-1, 1) * 10.0 ** draw.choice([-300, -5, 0, 3, 300])
    if kind == 6:
        return [random_value(draw, depth + 1) for _ in range(3)]
    return random_params(draw, 3, depth + 1) if kind == 7 else random_text(draw)


def random_params(draw, count, depth=0):
    return {random_text(draw): random_value(draw, depth) for _ in range(count)}


class Params(Case):
    def setUp(self):
        super().setUp()
        self.echo = python(self.write("echo.py", ECHO))

    def scenario(self, params):
        agents = {"count": 2, "controller": self.echo, "params": params}
        least = {"world": {"size": 1}, "features": [{"nodes": [1]}], "goal": {"kind": "none"}}
        return least | {"max_steps": 1, "agents": agents}

    def received(self, text, *words):
        """The run, and what its last agent got."""
        file, logs = self.folder / "s.yaml", self.folder / "logs"
        file.write_bytes(text.encode())
        done = covey("run", file, "--logs", logs, "--json", *words)
        return done, json.loads(max(logs.iterdir()).read_text())

    def written(self, lines):
        text = yaml.safe_dump(self.scenario("HERE"), sort_keys=False)
        return self.received(text.replace("HERE", lines.replace("\n", "\n    ")))

    def test_random_params_arrive_unchanged_on_every_backend_and_in_a_replay(self):
        for seed in range(6):
            params = random_params(random.Random(seed), 60) | {"k" * 2000: 1, "é" * 400: 2}
            text = json.dumps(self.scenario(params), ensure_ascii=seed % 2 == 0)
            digests = set()
            for backend in "direct", "actors", "processes":
                done, got = self.received(text, "--backend", backend, "--trace", self.trace)
                self.assertEqual(got, params)
                digests.add(json.loads(done.stdout)["digest"])
            self.assertEqual(digests, {result("replay", self.trace, "--allow-exec")["digest"]})

    def test_they_arrive_unchanged_in_each_style_that_pyyaml_writes(self):
        styles = [{}, {"default_flow_style": True}, {"width": 20, "indent": 4}, {"canonical": True}]
        for seed, (layout, quotes) in enumerate(itertools.product(styles, [None, *"|>'\""])):

            class Dumper(yaml.SafeDumper):
                def represent_text(self, text, style=quotes):
                    return self.represent_scalar("tag:yaml.org,2002:str", text, style)

            Dumper.add_representer(str, Dumper.represent_text)
            params = random_params(random.Random(seed), 60)
            text = yaml.dump(self.scenario(params), Dumper=Dumper, **layout)
            with self.subTest(quotes, **layout):
                self.assertEqual(self.received(text)[1], yaml.safe_load(text)["agents"]["params"])

    def test_forms_that_people_write_mean_what_they_do_to_pyyaml(self):
        for lines in (
            r'{label: "5\_m\N"}',
            "\nscript: |\n  if true; then\n  \techo two blanks follow  \n  fi\nnext: 1 \t\n",
            "\ntext: |2+\n    deep [\n  \t\n\nfolded: >-\n  a \n  b\n",
            "\nbase: &a {gain: 0.5, alpha: 0.1}\nmore: &b {gain: 3, n: 1}\n"
            "own: {<<: [*a, *b], alpha: 2}",
            "\n'<<': 1\nkey: 12345678901234567\nnone:\ntext: !!str 5",
        ):
            with self.subTest(lines):
                done, got = self.written(lines)
                self.assertEqual(got, yaml.safe_load(lines.replace("1 \t", "1")))
                self.assertNotIn("warning", done.stderr)

    def test_a_word_that_other_readers_take_otherwise_stays_text_with_a_warning(self):
        words = ["no", "Off", "yes", "100_000", "0x10", "0o17", ".inf", "-.inf", ".NaN", "1e999"]
        done, got = self.written(f"{{odd: [{', '.join(words)}], plain: [north, 'no', 1.2.3, 5m]}}")
        self.assertEqual(got, {"odd": words, "plain": ["north", "no", "1.2.3", "5m"]})
        self.assertEqual(done.stderr.count("warning: "), len(words))
        done, got = self.written("\nmap: |\n    #.#\n   #..\n# A comment.\n")
        self.assertEqual(got, {"map": "#.#\n"})
        self.assertRegex(done.stderr, r"warning: .*s.yaml:\d+:8: this line is a comment")

    def test_a_folder_whose_name_is_not_utf8_works_on_every_backend(self):
        folder = self.folder / os.fsdecode(b"b\xfcro")
        folder.mkdir()
        (self.folder / "echo.py").rename(folder / "echo.py")
        self.echo = python("echo.py")
        (folder / "s.json").write_text(json.dumps(self.scenario({})))
        runs = [result("run", folder / "s.json", "--backend", b) for b in ("direct", "processes")]
        self.assertEqual(runs[0]["digest"], runs[1]["digest"])


if __name__ == "__main__":
    unittest.main()
