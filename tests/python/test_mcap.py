"""Traces, as the MCAP project's own Python packages see them."""

import itertools
import json
import random
import sys
import tempfile
import unittest
from pathlib import Path

from harness import ENDLESS, Case, call, covey, result, steps
from mcap.reader import NonSeekingReader, SeekingReader
from mcap.writer import CompressionType, Writer
from mcap_protobuf.decoder import DecoderFactory

MCAP = Path(sys.executable).with_name("pymcap-cli")
STEPS = 400
SECOND = 1_000_000_000


class Traces(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.folder = Path(cls.enterClassContext(tempfile.TemporaryDirectory()))
        cls.trace = cls.folder / "run.mcap"
        settings = ["--set", "goal.kind=none", "--set", f"max_steps={STEPS}", "--seed", 9]
        cls.result = result("run", "gossip", *settings, "--trace", cls.trace)
        cls.export = covey("export", cls.trace).stdout

    def reader(self, kind=SeekingReader):
        file = self.enterContext(self.trace.open("rb"))
        return kind(file, validate_crcs=True, decoder_factories=[DecoderFactory()])

    def decoded(self, topic, kind=SeekingReader, **span):
        messages = self.reader(kind).iter_decoded_messages(topics=[topic], **span)
        return [message.decoded_message for message in messages]

    def test_steps_are_those_of_the_export_with_and_without_the_index(self):
        exported = [json.loads(line) for line in self.export.splitlines()]
        for kind in SeekingReader, NonSeekingReader:
            steps = self.decoded("/covey/steps", kind)
            self.assertEqual([step.step for step in steps], list(range(STEPS + 1)))
            for step, line in zip(steps, exported, strict=True):
                self.assertEqual(
                    [(a.id, [a.cell.x, a.cell.y], a.state, a.heard) for a in step.agents],
                    [(a["id"], a["cell"], a["state"], a["heard"]) for a in line["agents"]],
                )

    def test_the_index_counts_messages_and_finds_a_span_of_steps(self):
        summary = self.reader().get_summary()
        self.assertGreater(len(summary.chunk_indexes), 2)
        self.assertEqual(summary.statistics.message_count, STEPS + 3)
        span = self.decoded("/covey/steps", start_time=300 * SECOND, end_time=303 * SECOND)
        self.assertEqual([step.step for step in span], [300, 301, 302])

    def test_header_and_result_describe_the_run(self):
        [header] = self.decoded("/covey/run")
        self.assertEqual((header.format_version, header.seed, header.width), (2, 9, 80))
        self.assertEqual(header.open_cells, b"\xff" * 800)
        self.assertIn(f"max_steps: {STEPS}", header.scenario)
        [result] = self.decoded("/covey/result")
        self.assertEqual(result.digest, self.result["digest"])
        drops = sum(len(step.drops) for step in self.decoded("/covey/steps"))
        self.assertEqual(drops, self.result["messages"]["dropped"])

    def test_the_doctor_finds_nothing_wrong(self):
        done = call(MCAP, "doctor", "--strict-message-order", self.trace)
        self.assertIn("passed MCAP doctor checks", " ".join(done.stdout.split()))
        self.assertNotIn("warning", done.stdout)


class Rewritten(Case):
    """A run with live faults, after other tools have been at its trace."""

    def setUp(self):
        super().setUp()
        swarm = self.swarm("run", "paper", *ENDLESS, "--pace", "2ms", trace=self.trace)
        for order in ["list"], ["add", "crash", "agents=[2]"], ["heal", "all"]:
            swarm.fault(*order)
            swarm.await_steps(12)
        self.digest = swarm.interrupt()["digest"]
        self.steps = steps(self.trace)
        with self.trace.open("rb") as file:
            self.messages = list(NonSeekingReader(file).iter_messages(log_time_order=False))
        self.copy = self.folder / "copy.mcap"

    def rewrite(self, messages, **layout):
        with self.copy.open("wb") as file:
            writer = Writer(file, **layout)
            writer.start()
            writer.add_attachment(0, 0, "notes", "text/plain", b"hello")
            other = writer.register_channel("/odom", "json", 0)
            channels = {}
            for schema, channel, message in messages:
                if channel.id not in channels:
                    kind = writer.register_schema(schema.name, schema.encoding, schema.data)
                    channels[channel.id] = writer.register_channel(channel.topic, "protobuf", kind)
                writer.add_message(other, 0, b"{}", 0)
                writer.add_message(channels[channel.id], message.log_time, message.data, 0)
            writer.finish()

    def without(self, unwanted):
        self.rewrite(
            [m for m in self.messages if not unwanted(m[1].topic, m[2].log_time // SECOND)]
        )

    def test_any_chunks_order_and_compression_give_the_same_run(self):
        by_topic = sorted(self.messages, key=lambda entry: entry[1].topic, reverse=True)
        shuffled = random.Random(1).sample(self.messages, len(self.messages))
        for messages, layout in itertools.product(
            (self.messages, by_topic, shuffled),
            [
                {"use_chunking": False},
                *({"compression": c, "chunk_size": 900} for c in CompressionType),
            ],
        ):
            self.rewrite(messages, **layout)
            self.assertEqual(steps(self.copy), self.steps)
            done = covey("replay", self.copy, "--json")
            self.assertEqual(json.loads(done.stdout)["digest"], self.digest)
            self.assertNotIn("warning", done.stderr)

    def test_steps_that_a_filter_leaves_open_and_replay_with_a_warning(self):
        for kept, words in (
            (range(10, len(self.steps)), f"holds steps 10 to {len(self.steps) - 1}"),
            (range(20), "holds steps 0 to 19"),
            (range(3, 30, 4), "holds 7 of the steps 3 to 27"),
        ):
            self.without(lambda topic, step, kept=kept: "steps" in topic and step not in kept)
            self.assertEqual(steps(self.copy), [self.steps[step] for step in kept])
            for command in "export", "replay", "report":
                self.assertRegex(covey(command, self.copy).stderr, f"has been filtered.*{words}")

    def test_other_missing_parts_are_named(self):
        self.without(lambda topic, _: "faults" in topic)
        self.assertIn("lacks some live faults", covey("replay", self.copy, status=1).stderr)
        self.without(lambda topic, _: "result" in topic)
        self.assertIn("lacks its result", covey("report", self.copy).stderr)
        self.without(lambda _, step: step < 10)
        self.assertEqual(steps(self.copy), self.steps[10:])
        self.assertIn("keep /covey/run", covey("replay", self.copy, status=2).stderr)


if __name__ == "__main__":
    unittest.main()
