"""Traces, as the MCAP project's own Python packages see them."""

import json
import tempfile
import unittest
from pathlib import Path

from harness import covey, result
from mcap.reader import NonSeekingReader, SeekingReader
from mcap.writer import CompressionType, Writer
from mcap_protobuf.decoder import DecoderFactory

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
        self.assertEqual((header.format_version, header.seed, header.width), (1, 9, 80))
        self.assertEqual(header.open_cells, b"\xff" * 800)
        self.assertIn(f"max_steps: {STEPS}", header.scenario)
        [result] = self.decoded("/covey/result")
        self.assertEqual(result.digest, self.result["digest"])
        drops = sum(len(step.drops) for step in self.decoded("/covey/steps"))
        self.assertEqual(drops, self.result["messages"]["dropped"])

    def test_a_trace_that_mcap_has_rewritten_still_opens(self):
        for layout in {"compression": CompressionType.NONE}, {"use_chunking": False}:
            with (self.folder / "copy.mcap").open("wb") as file:
                writer = Writer(file, **layout)
                writer.start()
                channels = {}
                for schema, channel, message in self.reader().iter_messages():
                    if channel.id not in channels:
                        kind = writer.register_schema(schema.name, schema.encoding, schema.data)
                        channels[channel.id] = writer.register_channel(
                            channel.topic, channel.message_encoding, kind
                        )
                    time = message.log_time
                    writer.add_message(channels[channel.id], time, message.data, time)
                writer.finish()
            self.assertEqual(covey("export", self.folder / "copy.mcap").stdout, self.export)


if __name__ == "__main__":
    unittest.main()
