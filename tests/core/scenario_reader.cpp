#include <doctest/doctest.h>
#include <fmt/core.h>

#include "config/scenario_reader.hpp"
#include "model/limits.hpp"
#include "tests/support/files.hpp"
#include "tests/support/scenarios.hpp"

using namespace covey;
using namespace covey::test;

namespace {

const std::string least =
    "world:\n  size: 5\nfeatures:\n  - nodes: [4, 5, 6]\nagents:\n  count: 5\n";

Scenario read(const std::string& text) {
  return read_scenario(parse_yaml(text, "s.yaml"), "s.yaml").scenario;
}

std::string error_in(const std::string& text) {
  return error_of([&] { read(text); });
}

std::string replaced(const std::string& text, char letter, const std::string& with) {
  std::string result;
  for (const char given : text) {
    result += given == letter ? with : std::string{given};
  }
  return result;
}

std::string utf16(const std::string& ascii, bool big_endian) {
  std::string bytes = big_endian ? "\xFE\xFF" : "\xFF\xFE";
  for (const char letter : ascii) {
    bytes += big_endian ? std::string{'\0', letter} : std::string{letter, '\0'};
  }
  return bytes;
}

} // namespace

TEST_CASE("a world and features and a count are all that a scenario needs") {
  CHECK(run(read(least)).digest == run(paper()).digest);
}

TEST_CASE("a scenario gives the same run however an editor saved it") {
  const std::string digest = run(read(least)).digest;
  for (const std::string& text :
       {"\xEF\xBB\xBF" + least, utf16(least, false), utf16(least, true),
        utf16(least, false).substr(2), replaced(least, '\n', "\r\n"), replaced(least, '\n', "\r"),
        replaced(least, '\n', " \t\n"), least.substr(0, least.size() - 1),
        "---\n" + least + "...\n", least + "name: Suche über 🐦\n",
        std::string{"{\n\t\"world\": {\"size\": 5},\n\t\"features\": [{\"nodes\": "
                    "[4,5,6]}],\n\t\"agents\":{\"count\":5}\n}"}}) {
    CAPTURE(text);
    CHECK(run(read(text)).digest == digest);
  }
}

TEST_CASE("a bad scenario is refused with its cause") {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"radio:\n  link_dorp: 0.1",
       R"(s.yaml:8:3: unknown key "link_dorp" under radio; did you mean "link_drop"?)"},
      {"agents: {count: 2}",
       R"(s.yaml:7:1: the key "agents" is repeated; it is also at s.yaml:5:1)"},
      {"radio: {loss: 1.5}", "s.yaml:7:15: radio.loss must be a chance from 0 to 1"},
      {"radio: {loss: .nan}", "must be a chance from 0 to 1"},
      {"radio: {range: nan}", "must be a finite number"},
      {"radio: {range: [1]}", "not a list of 1"},
      {"radio:\n  loss: 0,3", "a comma is ambiguous"},
      {"radio: {loss: 0,3}", "a comma is ambiguous"},
      {"radio:\n  loss: '0.3'", "remove the quotes"},
      {"radio:\n\tloss: 0.3", "s.yaml:8:1: a tab indents this line"},
      {"seed: 010", "a leading zero can mean octal"},
      {"seed: -1", "must be a whole number from 0"},
      {"max_steps: 2.5", "must be a whole number"},
      {"seed:", "s.yaml:7:1: seed must be a whole number"},
      {"version: 2", "upgrade Covey"},
      {"goal: {epsilon: 0}", "above 0"},
      {"radio: {range: 1", "not valid YAML"},
      {"```\n", "s.yaml:7:1: this is a Markdown fence"},
      {"radio:\xC2\xA0\n  loss: 0", "s.yaml:7:1: this line has a no-break space"},
      {"---\nseed: 2", "a second document"},
      {"name: \xE9t\xE9", "s.yaml:7: this line is not UTF-8"},
      {"faults: [{kind: los}]", R"(did you mean "loss"?)"},
      {"faults: [{kind: loss}]", R"(lacks "p")"},
      {"faults: [{kind: loss, p: 1, steps: 2}]", R"(unknown key "steps")"},
      {"faults: [{kind: crash, agents: [6]}]", "an agent from 1 to 5"},
      {"faults: [{kind: crash, from: 5, until: 5}]", "until must be a whole number from 6"},
      {"faults: [{kind: crash, between: [[1], [2]]}]", "aims at links"},
      {"faults: [{kind: partition, groups: [[1, 2], [2]]}]", "lists agent 2 twice"},
      {"faults: [{kind: jam, region: [[0, 0], [5, 0]]}]", "off the grid"},
  };
  for (const auto& [line, complaint] : cases) {
    CHECK_HAS(error_in(least + line), complaint);
  }
  CHECK_HAS(error_in(""), R"(lacks "agents")");
}

TEST_CASE("a bad setting is refused with its cause") {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"features.0.nodes=[26]", "off the 5 by 5 grid"},
      {"agents.cont=3",
       R"(--set "agents.cont=3": unknown key "cont" under agents; did you mean "count"?)"},
      {"agents.count=1000001", "from 1 to 1000000"},
      {"agents.count", "write KEY=VALUE"},
      {"agents.params.alfa=1", R"(did you mean "alpha"?)"},
      {"agents.start=[[0, 0], [1, 1]]", "a cell for each of the 5 agents"},
      {"features.3.noise=1", "index from 0 to 1"},
      {"agents.env={A: b}", "give the group a `command`"},
      {"radio.enforce=kernel", R"(lacks "image")"},
      {"world.sise=null", "there is nothing to remove"},
      {"agents.controller=python3 agent.py", "as in {exec: [python3, agent.py]}"},
      {"agents.controller={exec: python3 agent.py}", "since no shell splits it"},
      {"agents={count: 1, controller: {exec: [a]}, params: {n: 010}}", "can mean octal"},
      {"features.0.cells=[1, 1]", "as in [[3, 0]]"},
      {"radio={range:2}", "a colon needs a space after it"},
      {"faults=[{kind: crash, to: 3}]", "choose from"},
      {"world.size=4097", "from 1 to 4096"},
      {"world={width: 100000, height: 100000}", "the limit is 16777216"},
      {"world={width: 2, height: 3, capacity: 1, size: 3}", "keep one of the two"},
  };
  for (const auto& entry : cases) {
    CHECK_HAS(error_of([&] { paper({entry.first}); }), entry.second);
  }
  CHECK_HAS(error_of([] { paper({"world.capacity=1", "agents.count=26"}); }), "need 26 places");
}

TEST_CASE("a setting replaces the keys that it excludes and null removes one") {
  CHECK(paper({"world.width=7"}).grid->size() == 35);
  CHECK(paper({"world.walls=['...', '...']"}).grid->size() == 6);
  CHECK(paper({"features.0.cells=[[1, 1]]"}).features[0].cells == std::vector<Cell>{{1, 1}});
  CHECK(!paper({"world.capacity=2", "world.capacity=null"}).capacity);
  CHECK(
      paper({"faults=[{kind: crash}, {kind: pause}]", "faults.0=null"}).faults.at(0).kind->name() ==
      "pause");
}

TEST_CASE("radio.enforce: kernel takes every fault but liar, and only real time") {
  const auto error_with = [](const std::string& setting) {
    return error_of([&] {
      paper({"radio.enforce=kernel", "agents={count: 6, image: a}", setting});
    });
  };
  std::string refused;
  for (const std::string& fault : sample_faults()) {
    const std::string error = error_with("faults=[{" + fault + ", p: 0.5}]");
    refused += error == "no error" ? "" : fault.substr(5, fault.find(',') - 5);
  }
  CHECK(refused == " liar");
  CHECK_HAS(error_with("clock=lockstep"), "must be real time");
  CHECK_HAS(error_with("agents.controller=gossip"), "has no use");
}

TEST_CASE("an alias may repeat a value but not explode") {
  CHECK(read(least + "faults: [&f {kind: loss, p: 0.5}, *f]").faults.size() == 2);
  std::string bomb = "a0: &a0 [x, x, x, x, x, x, x, x, x]\n";
  for (int level = 1; level < 12; ++level) {
    bomb += fmt::format("a{0}: &a{0} [*a{1}, *a{1}, *a{1}, *a{1}, *a{1}, *a{1}, *a{1}, *a{1}]\n",
                        level, level - 1);
  }
  CHECK_HAS(error_in(bomb), "aliases expand to more than");
  CHECK_HAS(error_in("a: &a [*a]"), "stands inside the value that it names");
}

TEST_CASE("a file that is too deep or too large is refused") {
  CHECK_HAS(error_in("seed: " + std::string(100'000, '[')), "s.yaml:1:");
  CHECK_HAS(error_in("seed: " + std::string(70, '[') + std::string(70, ']')),
            "nest more than 64 deep");
  const Folder folder;
  const std::string path = folder.write("big.yaml", std::string(limits::scenario_bytes + 1, '#'));
  CHECK_HAS(error_of([&] { load_scenario(path); }), "larger than the limit of 4 MiB");
}
