#include <set>

#include <doctest/doctest.h>

#include "config/scenario_writer.hpp"
#include "model/movement/path_mover.hpp"
#include "tests/support/files.hpp"
#include "tests/support/scripted.hpp"

using namespace covey;
using namespace covey::test;

namespace {

CheckedScenario checked(const std::string& text) {
  return read_scenario(parse_yaml(text, "s.yaml"), "s.yaml");
}

std::string warnings_for(const std::string& text) {
  return fmt::format("{}", fmt::join(checked(text).remarks.warnings, "\n"));
}

/// The first agent's position and cell at each step.
std::string path_in(const Scenario& scenario) {
  std::string text;
  for (const Snapshot& step : record(scenario).snapshots) {
    text += fmt::format("{:g},{:g}:{},{} ", step.position(0)->x, step.position(0)->y,
                        step.cells[0].x, step.cells[0].y);
  }
  return text;
}

} // namespace

TEST_CASE("waypoints are passed at their speed, and a loop goes back to the first") {
  const Settings square{"world={size: 4, cell_size: 10}", "clock={virtual: 2s}", "max_steps=7",
                        "agents={mobility: {waypoints: [[0, 0], [30, 0], [30, 40]], speed: 10}}"};
  CHECK(path_in(bare(square)) ==
        "0,0:0,0 20,0:2,0 30,10:3,1 30,30:3,3 30,40:3,3 30,40:3,3 30,40:3,3 30,40:3,3 ");
  Settings loop = square;
  loop.emplace_back("agents.mobility.loop=true");
  CHECK_HAS(path_in(bare(loop)), "30,30:3,3 24,32:2,3 12,16:1,1 0,0:0,0 20,0:2,0 ");
}

TEST_CASE("without a world the bounds make one, and positions keep the file's coordinates") {
  const std::string agents =
      R"(agents: {mobility: {text: "time,id,x,y\n100,1,-2.5,1000\n102,1,1.5,1002", start_time: 100}})";
  const Scenario scenario = checked("max_steps: 2\n" + agents).scenario;
  CHECK(path_in(scenario) == "-2.5,1000:0,0 -0.5,1001:2,1 1.5,1002:4,2 ");
  CHECK(scenario.grid->size() == 15);
  CHECK(path_in(checked("max_steps: 1\nworld: {cell_size: 2, y_axis: up}\n" + agents).scenario) ==
        "-2.5,1000:0,1 -0.5,1001:1,1 ");
  const std::string wide = "agents: {mobility: {waypoints: [[0, 0], [9km, 9km]], speed: 1}}\n";
  CHECK(checked(wide + "radio: {range: 250m}").scenario.radio.range == 25);
  CHECK_HAS(error_of([&] { checked(wide + "radio: {range: 250}"); }), "write 250m");
}

TEST_CASE("positions on a ROS map are in its own frame") {
  const Folder folder;
  folder.write("m.pgm", "P2 4 2 255 255 255 255 255 255 255 255 255");
  folder.write("m.yaml", "{image: m.pgm, resolution: 0.5, origin: [-1, 3, 0], free_thresh: 0.2}");
  const std::string file =
      folder.write("s.yaml", "{world: {map: m.yaml}, max_steps: 1, agents: "
                             "{mobility: {waypoints: [[-0.9, 3.1], [0.9, 3.9]], speed: 9}}}");
  CHECK(path_in(load_scenario(file).scenario) == "-0.9,3.1:0,1 0.9,3.9:3,0 ");
}

TEST_CASE("contact goes by positions, with an agent on the grid at its cell's centre") {
  const auto peers_at = [](const std::string& position, const std::string& radio) {
    return record(
               bare(
                   {"world={walls: ['....', '..#.', '....'], cell_size: 0.1}", "radio=" + radio,
                    "agents=[{count: 1, start: [0, 1], mobility: still}, {mobility: {waypoints: [" +
                        position + "]}}]"}))
        .snapshots[0]
        .peers.total();
  };
  CHECK(peers_at("[0.35, 0.15]", "{range: 0.3m}") == 2);
  CHECK(peers_at("[0.351, 0.15]", "{range: 3}") == 0);
  CHECK(peers_at("[0.35, 0.15]", "{range: 3, line_of_sight: true}") == 0);
  CHECK(peers_at("[0.101, 0.15]", "{range: 0.6}") == 2);
  CHECK(peers_at("[0.099, 0.199]", "{range: 0.6}") == 0);
  CHECK(peers_at("[0.099, 0.199]", "{range: 0}") == 2);
  CHECK(peers_at("[-5, 0.15]", "{range: 5m}") == 0);
  CHECK(peers_at("[-4.9, 0.15]", "{range: 5m}") == 2);
}

TEST_CASE("the search for peers finds exactly the pairs in range") {
  for (const double metres : {4.0, 10.0, 23.0}) {
    const Scenario scenario =
        bare({"world={size: 9, cell_size: 10}", fmt::format("radio.range={}m", metres),
              "agents={count: 60, mobility: {random_waypoint: {speed: [1, 20]}}}"});
    const Snapshot step = record(scenario).snapshots.at(7);
    std::size_t pairs = 0;
    for (const std::optional<Point>& a : step.positions) {
      for (const std::optional<Point>& b : step.positions) {
        pairs += &a != &b && metres_between(*a, *b) <= metres ? 1U : 0U;
      }
    }
    CHECK(pairs > 0);
    CHECK(step.peers.total() == pairs);
  }
}

TEST_CASE("random waypoints keep their speeds and pauses, stay out of walls, and follow the seed") {
  const Settings rooms{
      "world={walls: ['..#...', '..#.#.', '....#.'], cell_size: 10}", "max_steps=3000",
      "agents={count: 2, mobility: {random_waypoint: {speed: [0.5, 1.5], pause: 30s}}}"};
  const Scenario scenario = bare(rooms);
  const Recording recording = record(scenario);
  std::set<Cell> seen;
  std::set<int> rests;
  double fastest = 0;
  for (int resting = 0; const Snapshot& step : std::span{recording.snapshots}.subspan(1)) {
    const Point before = *recording.snapshots[step.step - 1].position(0);
    REQUIRE(walls_between(*scenario.grid, scenario.scale, before, *step.position(0)) == 0);
    const double metres = metres_between(before, *step.position(0));
    fastest = std::max(fastest, metres);
    rests.insert(metres > 0 ? std::exchange(resting, 0) : (++resting, 0));
    seen.insert(step.cells[0]);
  }
  CHECK(fastest > 1.4);
  CHECK(fastest <= 1.5 + 1e-9);
  CHECK(*std::next(rests.begin()) == 29);
  CHECK(seen.size() > 8);
  Scenario other = scenario;
  ++other.seed;
  CHECK(run(scenario).digest == recording.result.digest);
  CHECK(run(other).digest != recording.result.digest);
}

TEST_CASE("an agent on a path has no moves of its own, and is carried while it is down") {
  const Scenario scenario =
      bare({"world={size: 20}", "faults=[{kind: crash, from: 2, until: 6}]",
            "metrics={way: {var: distance}}",
            "agents={mobility: {waypoints: [[0, 0], [12, 16]], speed: 1.5}}"});
  const Result result = run(scenario, [](const Start&, const Observation& seen, Action& action) {
    CHECK(seen.moves.size() == 1);
    CHECK(seen.cell.y == static_cast<int>(1.2 * seen.number + 1e-9));
    action.move = Cell{seen.cell.x + 1, seen.cell.y};
  });
  CHECK(result.verdict.outcome == Outcome::completed);
  CHECK(result.denied_moves.illegal == 6);
  CHECK(result.metrics.at("way") == doctest::Approx(15));
}

TEST_CASE("a path that leaves the world, crosses a wall or hardly moves gets a warning") {
  const std::string world = "world: {walls: ['.#.', '...'], cell_size: 10}\nmax_steps: 4\n";
  const auto through = [&](const std::string& points) {
    return world + "agents: {mobility: {speed: 10, waypoints: " + points + "}}";
  };
  CHECK(warnings_for(through("[[5, 5], [5, 15], [30, 20]]")).empty());
  CHECK_HAS(warnings_for(through("[[5, 5], [25, 5]]")), "takes agent 1 through a wall");
  CHECK_HAS(warnings_for(through("[[25, 5], [65, 5]]")), "outside the world, to (65, 5) at 4 s");
  CHECK_HAS(path_in(checked(through("[[5, 5], [65, 5]]")).scenario), "15,5:1,0 25,5:2,0 35,5:2,0 ");
  CHECK_HAS(warnings_for(R"(agents: {mobility: {text: "1700000000 0 0 1700000009 5 5"}})"),
            "write start_time: 1700000000");
  CHECK_HAS(warnings_for(R"(agents: {mobility: {text: "0 0 0 9 5 5", start_time: 9}})"),
            "its last move ends at 9 s");
  CHECK_HAS(warnings_for(R"(agents: {mobility: {text: "0 8.54 47.37 9 8.55 47.38"}})"),
            "longitudes and latitudes");
}

TEST_CASE("keys that do not go with a movement are refused") {
  const std::string two = R"(text: "0 0 0\n0 5 5")";
  const std::vector<std::pair<std::string, std::string>> cases{
      {"agents: {count: 3, mobility: {" + two + "}}", "is 3, but its file has 2 nodes"},
      {"agents: {start: [0, 0], mobility: {" + two + "}}", "no path of their own"},
      {"agents: {mobility: {speed: 1, " + two + "}}", "goes with `waypoints`"},
      {"agents: {mobility: {file: a.csv, waypoints: [[0, 0]]}}", "waypoints"},
      {"agents: {mobility: {file: none.csv}}", "which is not a file"},
      {"{duration: 9s, agents: {mobility: walk.csv}}", "such as {file: walk.csv}"},
      {"agents: {mobility: {waypoints: [[0, 0], [1, 1]]}}", "speed"},
      {"agents: {count: 1, mobility: {random_waypoint: {speed: 1}}}", "no area for them"},
      {"{world: {size: 5}, agents: {mobility: {random_waypoint: {speed: 1}}}}", "count"},
      {"{world: {size: 5}, agents: {count: 1, mobility: {random_waypoint: {speed: [2, 1]}}}}",
       "the lowest speed first"},
      {"{clock: lockstep, agents: {mobility: {" + two + "}}}", "write clock: {virtual: 1s}"},
      {"{world: {size: 9, capacity: 1}, agents: {mobility: {" + two + "}}}", "world.capacity"},
      {"{agents: {count: 1}, radio: {power_dbm: 3}}", "does nothing without path loss"},
      {"{agents: {count: 1}, radio: {path_loss: {wall_db: 3}}}", "exponent"},
      {"{agents: {count: 1}, radio: {range: 3ft}}", "as in 250m"},
      {"{agents: {count: 1}, radio: {channel: {rate: 1000}}}", "as in 1Mbit"}};
  for (const auto& entry : cases) {
    CHECK_HAS(error_of([&] { checked(entry.first); }), entry.second);
  }
}

TEST_CASE("a scenario that is written with its files gives the same run without them") {
  const Scenario scenario =
      load_scenario(source("tests/fuzz/inputs/scenario/radio.yaml"),
                    {"max_steps=40", "agents.0.mobility={file: " +
                                         source("tests/fuzz/inputs/movement/walk.ns_movements") +
                                         "}"})
          .scenario;
  const std::string yaml = to_yaml(scenario, true);
  CHECK(yaml.find("ns_movements") == std::string::npos);
  CHECK(run(checked(yaml).scenario).digest == run(scenario).digest);
}
