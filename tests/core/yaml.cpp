#include <doctest/doctest.h>

#include "config/scenario_reader.hpp"
#include "config/yaml/emitter.hpp"
#include "tests/support/files.hpp"
#include "tests/support/scenarios.hpp"
#include "util/durations.hpp"
#include "util/numbers.hpp"

using namespace covey;
using namespace covey::test;

namespace {

std::string meaning_of(const std::string& text) {
  return json_text(to_json(parse_yaml(text, "s.yaml")));
}

CheckedScenario with_walls(const std::string& rows) {
  return read_scenario(
      parse_yaml("features: [{cells: [[1, 0]]}]\nagents: {count: 1}\nworld:\n  walls: |\n" + rows,
                 "s.yaml"),
      "s.yaml");
}

} // namespace

TEST_CASE("a legacy code page does no harm in a comment, and is refused in a value") {
  CHECK(meaning_of("# 20\xB0 outside\na: '#' # \x83\x5C\n") == R"({"a":"#"})");
  CHECK_HAS(error_of([] { meaning_of("# \xB0\na: |\n  b\n  # \xB0\n"); }),
            "s.yaml:4: this line is not UTF-8");
  CHECK_HAS(error_of([] { meaning_of("[\"\xB0\"]"); }), "s.yaml:1: this line is not UTF-8");
  CHECK_HAS(error_of([] { paper({"name=\xB0"}); }), "is not UTF-8");
  CHECK_HAS(error_of([] { paper({"agents.params.\xB0=1"}); }), "is not UTF-8");
}

TEST_CASE("any JSON is read, and an error in it names its place") {
  CHECK(meaning_of("\t{\"a\"\n:\t\"\\ud83d\\udc1d\\/\x7F\", \"<<\":[-1E2,null]}") ==
        "{\"a\":\"\U0001F41D/\x7F\",\"<<\":[-100,null]}");
  CHECK(meaning_of(R"(["\ud83d\udc1d", '\ud83d\udc1d', "\\ud83d"] # YAML)") ==
        "[\"\U0001F41D\","
        R"("\\ud83d\\udc1d","\\ud83d"])");
  CHECK_HAS(error_of([] { meaning_of("{\"a\": 1,\n  \"a\": 2}"); }),
            "s.yaml:2:3: the key \"a\" is repeated");
  CHECK(meaning_of(std::string{"\xFF\xFE\0\0"
                               "7\0\0\0",
                               8}) == "7");
}

TEST_CASE("a merge key works in any map") {
  const Scenario scenario =
      paper({"agents=[&g {count: 2, controller: gossip}, {<<: *g, count: 3}]"});
  CHECK(scenario.agent_count() == 5);
  CHECK(scenario.group_of(5).controller == "gossip");
  CHECK_HAS(error_of([] { meaning_of("<<: 5"); }), "merges a map or a list of maps");
}

TEST_CASE("a drawn row that slips into a comment is an error, and real comments pass") {
  CHECK_HAS(error_of([] { with_walls("    #..#\n   #..#\n    ####\n"); }), "s.yaml:6:4: this row");
  CHECK_HAS(error_of([] { with_walls("    #..#\n   ####\n    #..#\n"); }), "s.yaml:6:4: this row");
  CHECK_HAS(with_walls("    #..#\n   ####\n").remarks.warnings.at(0),
            "s.yaml:6:4: this line is a comment");
  const auto [scenario, remarks] =
      with_walls("    #..# \t\n    ####\n\n  # The hall.\n# #..#\n##########\n");
  CHECK(scenario.grid->size() == 8);
  CHECK(remarks.warnings.empty());
}

TEST_CASE("a whole parameter keeps all its digits") {
  const Params params =
      paper({"agents={count: 1, controller: {exec: [a]}, params: {key: 12345678901234567, "
             "most: 18446744073709551615, small: -7, half: 0.5, none: ~}}"})
          .groups[0]
          .params;
  CHECK(params.at("key").whole() == 12345678901234567);
  CHECK(params.at("most").whole<std::uint64_t>() == 18446744073709551615U);
  CHECK(params.at("small").whole() == -7);
  CHECK(params.at("none").is_null());
  CHECK_THROWS_AS(params.at("most").whole(), std::range_error);
  CHECK_THROWS_AS(params.at("half").whole(), std::range_error);
}

TEST_CASE("counts and times are read as people type them") {
  for (const char* text : {"100", "+100", "1e2", "1E+02", "100.0", "1_00", "0x64"}) {
    CHECK(parse_count(text) == 100);
  }
  for (const char* text : {"", "1.5", "-1", "1e19", "1,000", "_1", "0x"}) {
    CHECK_FALSE(parse_count(text));
  }
  for (const char* text : {"120", "120 s", " 120000 ms ", "2m", "2 min", "2 minutes", "1.2e2s"}) {
    CHECK(parse_duration(text) == std::chrono::minutes{2});
  }
  for (const char* text : {"", "s", "2 weeks", "25h", "-1s", "1m30"}) {
    CHECK_FALSE(parse_duration(text));
  }
}

TEST_CASE("an error names the slip that caused it") {
  const std::string three = "features=[{nodes: [1]}, {nodes: [2]}, {nodes: [3]}]";
  for (const auto& entry : std::vector<std::pair<Settings, std::string>>{
           {{"world.map=maps\\a.map"}, "a backslash separates no folders"},
           {{R"(world.map="maps\a.map")"}, "a backslash starts an escape"},
           {{R"(world.map="maps\work.map")"}, "a backslash starts an escape"},
           {{"faults=[{kind:loss, p: 1}]"}, R"(needs a space after it, as in "kind: loss")"},
           {{"radio={loss: 0, loss: 1}"}, "is repeated; remove one"},
           {{"radio.channel=1Mbit"}, "as in {rate: ...}"},
           {{three, "agents.state=[0, 0, 0]"}, "write [[0, 0, 0]]"},
           {{"agents.controller=gossip", "agents.params.alpha=1"}, "for the controller gossip"},
           {{"agents={count: 1, controller: {exec: [a]}, params: {gain:2}}"},
            "a colon needs a space"},
           {{"agents={count: 1, controller: {exec: [a]}, params: {gain: 0,5}}"},
            "a decimal comma"}}) {
    CHECK_HAS(error_of([&] { paper(entry.first); }), entry.second);
  }
  CHECK_HAS(
      load_scenario(source("scenarios/paper.yaml"), {three, "agents={count: 3, state: [1, 0, 0]}"})
          .remarks.warnings.at(0),
      "gives each agent one number");
}

TEST_CASE("a quote that is not closed is an error at its own line") {
  for (const char* text :
       {"a: 1\nb: \"x\nc: 2\n", "a: 1\nb: 'x\nc: 2 # robots'\n", "a: 1\nb: 'x"}) {
    CHECK_HAS(error_of([&] { meaning_of(text); }), "s.yaml:2:4: this quote is not closed");
  }
  CHECK(meaning_of("a: 'x\n  y: z'\nb: \"x\ny\"") == R"({"a":"x y: z","b":"x y"})");
}

TEST_CASE("a row without quotes in a list of walls is no comment") {
  const auto listed = [](const std::string& rows) {
    return read_scenario(
        parse_yaml("agents: {count: 1}\nworld:\n  walls: [\n" + rows + "]", "s.yaml"), "s.yaml");
  };
  CHECK_HAS(error_of([&] { listed("   #..#,\n   '....'"); }), "s.yaml:4:4: this row");
  CHECK_HAS(error_of([&] { listed("   '....',\n   #..#,\n   '....'"); }), "put it in quotes");
  CHECK(listed("   '....',\n   #'#..#',\n   '....'").scenario.grid->size() == 8);
}

TEST_CASE("an error in drawn walls names the row's line and the slip") {
  CHECK_HAS(error_of([] { with_walls("    ....\n    .█..\n"); }),
            "s.yaml:6:1: world.walls row 2 has \"█\"");
  CHECK_HAS(error_of([] { with_walls("    ....\n   ....\n    ....\n"); }),
            "indent each row like the first");
  CHECK_HAS(with_walls("    #..#\n   ######\n").remarks.warnings.at(0), "this line is a comment");
  CHECK(with_walls("    #..#\r\r\n    ####\r\r\n").scenario.grid->height() == 2);
}

TEST_CASE("keys for editors and anchors are passed over, as is a mark where files were joined") {
  const Folder folder;
  const std::string path =
      folder.write("s.yaml", "$schema: covey.json\nx-group: &g {count: 3}\n\uFEFFagents: *g\n");
  CHECK(load_scenario(path, {}).scenario.agent_count() == 3);
  CHECK_HAS(error_of([&] { load_scenario(path, {"x-group.count=4"}); }), "unknown key");
  CHECK_HAS(error_of([] { meaning_of("a: &base 1\nb: *bsae"); }), "check its spelling");
}
