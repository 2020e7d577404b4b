"""`covey schema`, as an editor's validator would use it, and the manual beside it."""

import json
import re
import unittest

import jsonschema
import yaml
from harness import ROOT, Case, covey

LEAST = {"world": {"size": 5}, "features": [{"nodes": [4]}], "agents": {"count": 3}}


class Loader(yaml.SafeLoader):
    """Editors follow YAML 1.2, where 1e9 is a number. PyYAML follows 1.1."""


Loader.add_implicit_resolver("tag:yaml.org,2002:float", re.compile(r"-?\d+e\d+$"), "-0123456789")


def declared_keys(schema):
    if isinstance(schema, list):
        for item in schema:
            yield from declared_keys(item)
    elif isinstance(schema, dict):
        for word, value in schema.items():
            if word == "properties":
                yield from value.items()
                value = list(value.values())
            if word != "if":
                yield from declared_keys(value)


class Schema(Case):
    def setUp(self):
        super().setUp()
        self.schema = json.loads(covey("schema").stdout)
        jsonschema.Draft7Validator.check_schema(self.schema)
        self.validator = jsonschema.Draft7Validator(self.schema)

    def test_it_accepts_the_ready_scenarios_and_the_examples(self):
        files = [*ROOT.glob("scenarios/*.yaml"), *ROOT.glob("examples/*/*.yaml")]
        files += ROOT.glob("bench/real/*.yaml")
        files = [file for file in files if file.name != "compose.yaml"]
        self.assertGreater(len(files), 15)
        for file in [*files, ROOT / "tests/samples/v1/scenario.yaml"]:
            self.validator.validate(yaml.load(file.read_text(), Loader))

    def test_it_and_the_reader_agree_on_these_forms(self):
        for valid, change in (
            (True, {"radio": None, "faults": None, "name": 7}),
            (True, {"agents": [{"count": 2, "start": [0, 0], "state": [[1], 0]}]}),
            (True, {"faults": [{"kind": "partition", "groups": ["1..2", [3]]}]}),
            (True, {"faults": [{"kind": "jam", "region": {"center": [1, 1], "radius": 1}}]}),
            (True, {"clock": {"realtime": "1.5s"}, "hunt": {"kinds": ["delay"]}}),
            (False, {"radio": {"link_dorp": 0.1}}),
            (False, {"radio": {"loss": 1.5}}),
            (False, {"agents": {"controller": "gossip"}}),
            (False, {"faults": [{"kind": "los"}]}),
            (False, {"faults": [{"kind": "delay"}]}),
            (False, {"faults": [{"kind": "loss", "p": 1, "steps": 2}]}),
            (False, {"faults": [{"kind": "crash", "between": [[1], [2]]}]}),
            (False, {"faults": [{"kind": "crash", "state": "gone"}]}),
            (False, {"clock": {"realtime": "100"}}),
        ):
            with self.subTest(change):
                self.assertEqual(self.validator.is_valid(LEAST | change), valid)
                file = self.write("s.json", json.dumps(LEAST | change))
                covey("check", file, status=0 if valid else 2)

    def test_its_defaults_are_those_that_a_run_takes(self):
        def defaults(schema):
            keys = schema["properties"].items()
            return {name: key["default"] for name, key in keys if "default" in key}

        top = self.schema["properties"]
        spelled = defaults(self.schema) | {name: defaults(top[name]) for name in ("radio", "goal")}
        self.assertEqual((spelled["max_steps"], spelled["goal"]["epsilon"]), (100_000, 0.01))
        files = [self.write("s.json", json.dumps(LEAST)), self.folder / "other/s.json"]
        files[1].parent.mkdir()
        files[1].write_text(json.dumps(spelled | LEAST))
        self.assertEqual(*(covey("compose", file).stdout for file in files))

    def test_each_key_has_help_and_is_in_the_manual(self):
        pages = "".join(page.read_text() for page in ROOT.glob("docs/*.md"))
        code = set(re.findall(r"\w+", " ".join(re.findall(r"`[^`\n]+`", pages))))
        keys = list(declared_keys(self.schema))
        self.assertGreater(len(keys), 60)
        self.assertEqual([name for name, key in keys if not key.get("description")], [])
        self.assertEqual({name for name, _ in keys} - code, set())


if __name__ == "__main__":
    unittest.main()
