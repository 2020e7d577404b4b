#include <doctest/doctest.h>

#include "tests/support/files.hpp"
#include "tests/support/process.hpp"
#include "tests/support/scenarios.hpp"

using namespace covey::test;

namespace {

ProcessResult call(const Words& words) { return run_to_end(covey_with(words)); }

} // namespace

TEST_CASE("a run prints one JSON object or a summary") {
  const ProcessResult json = call({"run", "lossy", "--json", "--seed", "18446744073709551615"});
  CHECK(json.status == 0);
  CHECK(json.err.empty());
  CHECK(json["outcome"] == "consensus");
  CHECK(json["seed"] == "18446744073709551615");
  CHECK(json["agents"] == "5");
  CHECK(json["reproducible"] == "true");
  const ProcessResult text = call({"run", "lossy", "--seed", "18446744073709551615"});
  CHECK_HAS(text.out, "lossy: consensus after " + json["steps"] + " steps\n");
  CHECK_HAS(text.out, json["digest"]);
}

TEST_CASE("a run at a terminal shows its progress") {
  const ProcessResult ended =
      run_to_end({"script", "-qec", "'" COVEY_PROGRAM "' run paper", "/dev/null"});
  CHECK_HAS(ended.out, "step 0: 0 of 5 agents settled");
  CHECK_HAS(ended.out, "paper: consensus after");
}

TEST_CASE("a failed run exits with 1 and prints a command that repeats it") {
  const ProcessResult failed = call(
      {"run", "paper", "--json", "--set", "expect.state_within=[0, 0.9]", "--set", "name=it's"});
  CHECK(failed.status == 1);
  CHECK(failed["outcome"] == "violation");
  CHECK_HAS(failed["violation"], R"("expectation":"state_within")");
  const std::string mark = "Repeat with: covey";
  const std::size_t start = failed.err.find(mark) + mark.size();
  const std::string rest = failed.err.substr(start, failed.err.find('\n', start) - start);
  CHECK(run_to_end(in_shell("\"$@\"" + rest + " --json", covey_with({})))["digest"] ==
        failed["digest"]);
  CHECK(call({"run", "paper", "--set", "max_steps=1"}).status == 1);
}

TEST_CASE("a fault that never fired gets a warning") {
  const ProcessResult ended =
      call({"run", "paper", "--set", "faults=[{kind: loss, p: 0.5}, {kind: crash, from: 90000}]"});
  CHECK(ended.status == 0);
  CHECK_HAS(ended.err, "warning: fault 1 (crash) never fired: it begins at step 90000");
  CHECK(ended.err.find("fault 0") == std::string::npos);
}

TEST_CASE("check gives a map's figures") {
  const ProcessResult ended =
      call({"check", "paper", "--json", "--set", "world={walls: ['....#.', '....#.']}", "--set",
            "features.0.nodes=[1]", "--draw"});
  CHECK(ended["drawing"] == R"(["*...#.","....#."])");
  CHECK(ended["width"] + " " + ended["height"] + " " + ended["open_cells"] + " " +
            ended["regions"] ==
        "6 2 10 2");
  CHECK_HAS(ended.err, "note: the map is in 2 regions");
}

TEST_CASE("a trace replays and exports with its scenario and map gone") {
  const Folder traces;
  std::string digest;
  {
    const Folder folder;
    folder.write("räume.map", "height 2\nwidth 3\nmap\n.@.\n...\n");
    const std::string scenario = folder.write(
        "süche.yaml", "{world: {map: räume.map}, features: [{nodes: [1]}], agents: {count: 3}}");
    digest = call({"run", scenario, "--trace", traces / "t.mcap", "--json"})["digest"];
  }
  const ProcessResult replay =
      call({"replay", traces / "t.mcap", "--backend", "processes", "--json"});
  CHECK(replay["matches"] == "true");
  CHECK(replay["digest"] == digest);
  const int lines = std::stoi(replay["steps"]) + 1;
  CHECK(std::ranges::count(call({"export", traces / "t.mcap", "--format", "jsonl"}).out, '\n') ==
        lines);
  CHECK(std::ranges::count(call({"export", traces / "t.mcap", "--format", "csv"}).out, '\n') ==
        3 * lines + 1);
}

TEST_CASE("bad input exits with 2 and prints its cause and nothing else") {
  const Folder folder;
  const std::vector<std::pair<Words, std::string>> cases{
      {{"rnu"}, R"(did you mean "run"?)"},
      {{"run"}, "needs a scenario"},
      {{"run", "papr"}, R"(did you mean "paper"?)"},
      {{"run", "missing.yaml"}, "missing.yaml: cannot read it"},
      {{"run", folder.write("bad.yaml", "wrld: {}")}, "bad.yaml:1:1: unknown key"},
      {{"run", "paper", "lossy"}, R"(no use for "lossy")"},
      {{"run", "paper", "--sede", "1"}, R"(did you mean "--seed"?)"},
      {{"run", "paper", "--seed"}, "--seed"},
      {{"run", "paper", "--trace", "--json"}, "--trace needs a value"},
      {{"run", "paper.yaml"}, R"(write just "paper")"},
      {{"run", "paper", "--seed", "-1"}, "--seed must be a whole number"},
      {{"run", "paper", "--seed", "1", "--seed", "2"}, "given twice"},
      {{"run", "paper", "--backend", "threads"}, "one of actors, processes, direct"},
      {{"run", "paper", "--workers", "0"}, "--workers must be"},
      {{"run", "paper", "--backend", "direct", "--workers", "2"}, "has none"},
      {{"run", "paper", "--backend", "processes", "--set", "agents.count=5000"},
       "the limit is 4096"},
      {{"run", "paper", "--pace", "fast"}, "as in 250ms"},
      {{"run", "paper", "--trace", folder / "no/t.mcap"}, "cannot write the trace"},
      {{"run", "paper", "--control", "0.0.0.0:7001"}, "--insecure"},
      {{"world", "paper"}, "--listen is missing"},
      {{"world", "paper", "--listen", "udp://x"}, "must be a TCP address"},
      {{"agent", "--world", "127.0.0.1:*"}, "one host and port"},
      {{"export", folder / "bad.yaml"}, "not an MCAP trace"},
      {{"replay", folder / "none.mcap"}, "cannot be opened"},
      {{"export", source("tests/samples/v1/trace.mcap"), "--format", "xml"}, "one of jsonl, csv"},
  };
  for (const auto& [words, complaint] : cases) {
    const ProcessResult ended = call(words);
    CHECK_HAS(ended.err, complaint);
    CHECK(ended.status == 2);
    CHECK(ended.out.empty());
  }
}

TEST_CASE("a port in use is bad input and leaves an older trace as it was") {
  Process first{covey_with({"world", "paper", "--listen", "127.0.0.1:*"})};
  const Folder folder;
  const std::string older = contents(source("tests/samples/v1/trace.mcap"));
  const ProcessResult second = call({"world", "paper", "--listen", first.await_line("agents on "),
                                     "--trace", folder.write("t.mcap", older)});
  CHECK(second.status == 2);
  CHECK_HAS(second.err, "choose another port");
  CHECK(contents(folder / "t.mcap") == older);
}

TEST_CASE("every command has help with examples") {
  CHECK(call({"--version"}).out.starts_with("covey 0."));
  for (const char* command :
       {"run", "init", "check", "world", "agent", "fault", "export", "replay", "compose", "clean",
        "keygen", "sweep", "analyze", "plan", "report", "hunt", "inspect", "schema"}) {
    CHECK_HAS(call({"--help"}).out, std::string{"\n  "} + command);
    CHECK_HAS(call({command, "--help"}).out, std::string{"Examples:\n  covey "} + command);
  }
}
