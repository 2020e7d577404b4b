#include <cmath>
#include <random>

#include <doctest/doctest.h>

#include "config/scenario_writer.hpp"
#include "studies/hunt/schedule.hpp"
#include "studies/hunt/shrink_candidates.hpp"
#include "tests/support/scripted.hpp"

using namespace covey;
using namespace covey::test;

namespace {

/// One vehicle that makes 5 m/s and 2 m/s², at [10, 10] in a square of 100 m.
Scenario field(Settings settings = {}) {
  settings.insert(settings.begin(), {"clock={virtual: 100ms}", "max_steps=200", "world={size: 100}",
                                     "agents=[{count: 1, mobility: {vehicle: {max_speed: 5, "
                                     "max_acceleration: 2, flies: true}, start: [10, 10]}}]"});
  return bare(settings);
}

using Orders = std::map<Step, MotionCommand>;
MotionCommand going_to(const Xyz& place) { return {MotionCommand::Kind::go_to, place}; }
MotionCommand moving_at(const Xyz& velocity) { return {MotionCommand::Kind::velocity, velocity}; }

struct Trip {
  Result result;
  std::map<Step, PositionFix> fixes; ///< Of agent 1.

  Point at(Step step) const { return point_of(fixes.at(step).position); }
  Point velocity(Step step) const { return point_of(fixes.at(step).velocity); }
};

Trip steer(const Scenario& scenario, const std::vector<Orders>& by_agent) {
  Trip trip;
  trip.result = run(scenario, [&](const Start& start, const Observation& seen, Action& action) {
    if (start.id == 1 && seen.fix != nullptr) {
      trip.fixes[seen.number] = *seen.fix;
    }
    if (start.id <= by_agent.size() && by_agent[start.id - 1].contains(seen.number)) {
      action.command = by_agent[start.id - 1].at(seen.number);
    }
  });
  return trip;
}

bool is_at(Point found, Point wanted, double metres = 1e-6) {
  return metres_between(found, wanted) <= metres;
}

double below(double most, std::mt19937& random) {
  return std::uniform_real_distribution{0.0, most}(random);
}

/// Two that follow those waypoints at that speed, in steps of a second.
Result judged(const std::string& first, const std::string& second, const std::string& expect) {
  return steer(bare({"world={size: 1000}",
                     fmt::format("agents=[{{count: 1, mobility: {}}}, {{count: 1, mobility: {}}}]",
                                 first, second),
                     "expect=" + expect}),
               {})
      .result;
}

} // namespace

TEST_CASE("a vehicle speeds up and brakes by the closed forms, and keeps its command") {
  const Trip trip = steer(field(), {{{0, moving_at({30, 40, 0})}, {50, moving_at({})}}});
  for (Step step = 0; step < 100; ++step) {
    const double t = step / 10.0;
    const double braked = std::clamp(t - 5, 0.0, 2.5);
    const double metres =
        t <= 2.5 ? t * t : 6.25 + 5 * (std::min(t, 5.0) - 2.5) + 5 * braked - braked * braked;
    CHECK(is_at(trip.at(step), Point{10, 10} + Point{0.6, 0.8} * metres));
    CHECK(length_of(trip.velocity(step)) == doctest::Approx(std::min(2 * t, 5 - 2 * braked)));
  }
}

TEST_CASE("go_to takes the quickest way, whatever the length of a step") {
  for (const int milliseconds : {30, 100, 1000}) {
    for (const double metres : {4.0, 12.5, 49.0}) {
      const Point way{2.0 / 7, 3.0 / 7, 6.0 / 7};
      const Trip trip =
          steer(field({fmt::format("clock.virtual={}ms", milliseconds), "max_steps=500"}),
                {{{0, going_to(xyz_of(Point{10, 10} + way * metres))}}});
      const double peak = std::min(5.0, std::sqrt(2 * metres));
      const double takes = metres / peak + peak / 2;
      for (Step step = 0; step < 500; ++step) {
        const double t = std::min(step * milliseconds / 1000.0, takes);
        const double gone = t < peak / 2           ? t * t
                            : t > takes - peak / 2 ? metres - (takes - t) * (takes - t)
                                                   : peak * (t - peak / 4);
        REQUIRE(is_at(trip.at(step), Point{10, 10} + way * gone));
      }
    }
  }
}

TEST_CASE("a vehicle that turns keeps its limits, and comes to rest at its goal") {
  for (unsigned seed = 1; seed <= 100; ++seed) {
    std::mt19937 random{seed};
    const auto place = [&] {
      return Xyz{30 + below(20, random), 30 + below(20, random), 20 + below(5, random)};
    };
    const Xyz goal = place();
    const auto turn = static_cast<Step>(5 + random() % 40);
    const Trip trip = steer(field({"agents.0.mobility.start=[40, 40, 20]"}),
                            {{{0, going_to(place())}, {turn, going_to(goal)}}});
    for (Step step = 1; step < 200; ++step) {
      REQUIRE(length_of(trip.velocity(step)) <= 5 + 1e-9);
      REQUIRE(length_of(trip.velocity(step) - trip.velocity(step - 1)) <= 0.2 + 1e-9);
      REQUIRE(is_at(trip.at(step), trip.at(step - 1) + trip.velocity(step - 1) * 0.1, 0.01 + 1e-6));
    }
    CHECK(is_at(trip.at(199), point_of(goal)));
    CHECK(trip.velocity(199) == Point{});
  }
}

TEST_CASE("a crashed vehicle brakes, and a paused one goes on") {
  const auto after = [](const std::string& kind) {
    return steer(field({"faults=[{from: 5s, until: 10s, kind: " + kind + "}]"}),
                 {{{0, moving_at({5, 0, 0})}}})
        .at(100)
        .x;
  };
  CHECK(after("crash") == doctest::Approx(35));
  CHECK(after("pause") == doctest::Approx(53.75));
}

TEST_CASE("walls, the edge and the ground stop a vehicle, and each collision counts once") {
  const Trip edge = steer(
      field(),
      {{{0, moving_at({-5, 0, 0})}, {50, going_to({5, 10, 0})}, {100, going_to({-9, 10, 0})}}});
  CHECK(is_at(edge.at(49), {0, 10}));
  CHECK(edge.result.collisions.count == 2);

  const Trip wall = steer(field({"world={walls: ['..#.', '..#.'], cell_size: 10}",
                                 "clock.virtual=5s", "agents.0.mobility.vehicle.radius=0.5"}),
                          {{{0, going_to({35, 10, 0})}}});
  CHECK(is_at(wall.at(199), {19.5, 10}));
  CHECK(wall.result.collisions.count == 1);

  const Trip landing =
      steer(field({"agents.0.mobility.start=[10, 10, 3]"}), {{{0, moving_at({1, 0, -1})}}});
  CHECK(landing.at(100).z == 0);
  CHECK(landing.velocity(100) == Point{1, 0, 0});
  CHECK(landing.result.collisions.count == 0);
  CHECK(
      is_at(steer(field({"agents.0.mobility.vehicle.flies=false"}), {{{0, going_to({20, 10, 9})}}})
                .at(199),
            {20, 10}));
}

TEST_CASE("two vehicles that touch collide once") {
  const auto collisions = [](double aside) {
    return steer(field({"agents.0.count=2", "agents.0.mobility.vehicle.radius=0.5",
                        fmt::format("agents.0.mobility.start=[[10, 10], [30, 10, {}]]", aside)}),
                 {{{0, going_to({50, 10, 0})}}})
        .result.collisions.count;
  };
  CHECK(collisions(0.99) == 1);
  CHECK(collisions(1.01) == 0);
}

TEST_CASE("what a robot hears depends on its height") {
  const Scenario scenario = field({"agents.0.count=2", "radio.range=10m"});
  Step last = 0;
  run(scenario, [&](const Start& start, const Observation& seen, Action& action) {
    action.send_all(1);
    action.set_velocity({0, 0, start.id == 1 ? 2.0 : 0});
    last = seen.inbox.empty() ? last : seen.number;
  });
  CHECK(last == 55); // It takes 1 m to speed up.
}

TEST_CASE("fast robots cannot pass through each other between steps") {
  const std::string east = "{waypoints: [[0, 0], [900, 0]], speed: 300}";
  const Result result =
      judged(east, "{waypoints: [[900, 0, 1.5], [0, 0, 1.5]], speed: 300}", "{min_separation: 2m}");
  CHECK(result.verdict.violation.value().agents == std::vector<AgentId>{1, 2});
  CHECK(result.steps == 2);
  CHECK(result.metrics.at("min_separation") == doctest::Approx(1.5));
  CHECK(result.near_miss.value().seconds == doctest::Approx(1.5));
  CHECK(is_at(result.near_miss.value().place, {450, 0, 0.75}));
  CHECK(!judged(east, "{waypoints: [[900, 0, 2], [0, 0, 2]], speed: 300}", "{min_separation: 2m}")
             .verdict.violation);
}

TEST_CASE("a turn between steps is judged too") {
  const std::string still = "{waypoints: [[50, 1]]}";
  for (const std::string dart : {"{waypoints: [[0, 0], [50, 0], [0, 0]], speed: 200}",
                                 "{waypoints: [[0, 0], [50, 0]], speed: 300, loop: true}"}) {
    CHECK(judged(dart, still, "{min_separation: 0.5}").metrics.at("min_separation") ==
          doctest::Approx(1));
    CHECK_HAS(
        judged(dart, "{waypoints: [[1, 1]]}", "{stays_within: [[0, 0], [49, 9]]}").verdict.reason,
        "agent 1 was out of bounds");
    CHECK(!judged(dart, still,
                  "{stays_within: [[0, 0], [50, 9]], reaches: [{position: [50, 0], by: 1}]}")
               .verdict.violation);
  }
}

TEST_CASE("reaches counts only between from and by, and for each agent") {
  const auto reason = [](const std::string& keys) {
    return judged("{waypoints: [[0, 0], [100, 0]], speed: 10}", "{waypoints: [[0, 5]]}",
                  "{reaches: [{position: [45, 0], within: 2m, " + keys + "}]}")
        .verdict.reason;
  };
  CHECK(reason("agents: 1, from: 4s, by: 5s").empty());
  CHECK(reason("agents: 1, from: 4400ms, by: 4600ms").empty());
  CHECK_HAS(reason("agents: 1, by: 4200ms"), "by 4.200 s; it came no closer than 3.00 m");
  CHECK_HAS(
      reason("agents: 1, by: 4s"),
      "agent 1 had not come within 2 m of [45, 0, 0] by 4.000 s; it came no closer than 5.00 m");
  CHECK_HAS(reason("agents: 1, from: 5s"), "by 10.000 s; it came no closer than 5.00 m");
  CHECK_HAS(reason("by: 1min"), "agent 2 had not come");
}

TEST_CASE("the search for close pairs finds what trying all pairs does") {
  for (unsigned seed = 1; seed <= 20; ++seed) {
    std::mt19937 random{seed};
    const auto place = [&](double side) {
      return Point{below(side, random), below(side, random), below(2, random)};
    };
    Lists<TrackPoint> ways;
    std::vector<std::uint32_t> members;
    ways.reset(100);
    for (std::uint32_t i = 0; i < 100; ++i) {
      const Point start = place(50);
      ways.add(i, {0, start});
      ways.add(i, {1, start + place(i % 50 == 7 ? 300 : 3)});
      members.push_back(i);
    }
    std::multiset<std::pair<std::uint32_t, std::uint32_t>> found;
    ClosePairs{}.search(ways, members, 3,
                        [&](std::uint32_t a, std::uint32_t b) { found.emplace(a, b); });
    CHECK(found.size() < 1000);
    for (std::uint32_t a = 0; a < 100; ++a) {
      for (std::uint32_t b = a + 1; b < 100; ++b) {
        REQUIRE(found.count({a, b}) <= 1);
        REQUIRE((closest_approach(ways[a], ways[b]).metres > 3 || found.contains({a, b})));
      }
    }
  }
}

TEST_CASE("drawn starts keep their distance") {
  CHECK(steer(field({"agents.0.count=150", "agents.0.mobility.start=null",
                     "expect.min_separation=2m", "max_steps=1"}),
              {})
            .result.metrics.at("min_separation") >= 2);
}

TEST_CASE("position faults change what is sensed, and not what is judged") {
  const Trip trip = steer(
      field({"max_steps=2000", "expect.stays_within=[[9, 9], [11, 11]]",
             "faults=[{kind: position_loss, from: 1, until: 3}, {kind: position_error, offset: [5, "
             "0, -1], from: 4, until: 5}, {kind: position_error, noise: 2m, from: 10}]"}),
      {});
  CHECK(!trip.result.verdict.violation);
  CHECK(trip.fixes.size() == 1998);
  CHECK(trip.at(3) == Point{10, 10});
  CHECK(trip.at(4) == Point{15, 10, -1});
  double squares = 0;
  for (Step step = 10; step < 2000; ++step) {
    squares += squared_metres(trip.at(step), {10, 10});
  }
  CHECK(squares / 1990 == doctest::Approx(3 * 4).epsilon(0.06));
}

TEST_CASE("a reported agent is where it says, and is judged only from its first pose") {
  const auto posed = [](double x) { return MotionCommand{MotionCommand::Kind::pose, {x, 0, 1}}; };
  const Scenario scenario = bare({"agents.mobility=reported", "expect.min_separation=2m"});
  const Trip trip = steer(scenario, {{{1, posed(-20)}, {3, posed(-30)}}, {{2, posed(20)}}});
  CHECK(!trip.fixes.contains(1));
  CHECK(trip.at(4) == Point{-30, 0, 1});
  CHECK(trip.velocity(4) == Point{-5, 0, 0});
  CHECK(trip.result.metrics.at("min_separation") == 40);
  CHECK_HAS(trip.result.verdict.reason, "agent 3 never gave a position, so min_separation");
  CHECK_HAS(trip.result.warnings.at(0), "no position ever came from agent 3");
  CHECK_HAS(steer(scenario, {{{0, going_to({})}}}).result.verdict.reason,
            "go_to is for a group with mobility: {vehicle");
  CHECK_HAS(steer(field(), {{{0, posed(1)}}}).result.verdict.reason,
            "pose is for a group with mobility: reported");
  CHECK_HAS(steer(field(), {{{0, going_to({std::nan("")})}}}).result.verdict.reason,
            "finite numbers");
}

TEST_CASE("scenarios with vehicles are written as they were read, and so are hunted faults") {
  const Scenario scenario = field(
      {"world.geo_origin={latitude: 47.3977, longitude: 8.5456}", "agents.0.count=2",
       "agents.0.mobility.vehicle.max_acceleration=3 m/s^2",
       "expect.min_separation={distance: 50cm, agents: [1, 2]}",
       "expect.stays_within=[[0, 0, 0], [9, 9, 9]]",
       "expect.reaches={position: [1, 2, 3], from: 1s}",
       "hunt.kinds=[position_error, {kind: position_error, offset: [1, 2, 3], noise: [0, 2]}]"});
  const Scenario again = read_scenario(parse_yaml(to_yaml(scenario), "s"), "s").scenario;
  CHECK(again.groups == scenario.groups);
  CHECK(again.expect == scenario.expect);
  CHECK(again.geo_origin == scenario.geo_origin);
  for (std::uint64_t index = 1; index < 30; ++index) {
    for (const Fault& fault : draw_trial(scenario, plan_of(scenario), index).faults) {
      std::vector<Fault> forms{fault};
      fault.kind->shrink_settings(fault, forms);
      for (const Fault& form : forms) {
        CHECK(read_fault(Value{parse_yaml(to_yaml(form), "f")}, scenario) == form);
      }
    }
  }
}

TEST_CASE("mistakes with vehicles get a remedy") {
  for (const auto& [setting, error] : std::map<std::string, std::string>{
           {"world=null", "there is no area"},
           {"agents.0.mobility=vehicle", "max_speed: 5"},
           {"agents.0.mobility.start=[500, 0]", "the world reaches from"},
           {"agents.0.mobility.start=[[1, 1], [2, 2]]", "one for each of the 1 agents"},
           {"agents.0.mobility={mavlink: {port: 1}}", "give the group a `command`"},
           {"expect.min_separation=2m", "needs two agents"},
           {"expect.stays_within=[[0, 0, 0], [5, 5, 0]]", "give a ceiling"},
           {"expect.reaches=[{position: [1, 1], from: 9, by: 3}]", "no later than `by`"}}) {
    CHECK_HAS(error_of([&, &setting = setting] { field({setting}); }), error);
  }
  CHECK_HAS(error_of([] { bare({"faults=[{kind: position_loss}]"}); }), "`mobility` in metres");
}
