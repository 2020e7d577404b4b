#include <doctest/doctest.h>

#include "config/scenario_writer.hpp"
#include "studies/hunt/schedule.hpp"
#include "studies/hunt/shrink_candidates.hpp"
#include "tests/support/scripted.hpp"

using namespace covey;
using namespace covey::test;

namespace {

/// A server on a wire, and a vehicle that passes two access points at 10 m/s. Each reaches 51.4 m.
Scenario aisle(Settings settings = {}) {
  settings.insert(settings.begin(), {"clock={virtual: 100ms}", "max_steps=150",
                                     "networks={lan: {kind: wired}, wlan: {kind: wifi, bridge: "
                                     "lan, access_points: [[0, 0], [60, 0]]}}",
                                     "agents=[{name: server}, {name: agv, networks: wlan, "
                                     "mobility: {waypoints: [[0, 0], [150, 0]], speed: 10}}]"});
  return bare(settings);
}

/// The steps at which what the server sent to the vehicle never arrived, as in "3-5 9-9".
std::string silences(const Scenario& scenario) {
  std::set<Step> heard;
  const Result result =
      run(scenario, [&](const Start& start, const Observation& seen, Action& action) {
        if (start.id == 1) {
          action.outbox.push_back({2, {.data = "x"}});
        }
        for (const Message& message : seen.inbox) {
          heard.insert(message.sent);
        }
      });
  CHECK(balances(result));
  std::string text;
  for (Step step = 1; step < scenario.max_steps; ++step) {
    const bool is_silent = !heard.contains(step);
    text += is_silent && (step == 1 || heard.contains(step - 1)) ? fmt::format(" {}-", step) : "";
    text += is_silent && heard.contains(step + 1) ? std::to_string(step) : "";
  }
  return text.empty() ? text : text.substr(1);
}

} // namespace

// The second is 5 dB stronger where x / (60 - x) = 10^(5/30), which is at 35.7 m.
TEST_CASE("a station roams with hysteresis, is deaf meanwhile, and has no carrier out of range") {
  CHECK(silences(aisle()) == "36-38 112-");
  CHECK(silences(aisle({"networks.wlan.hysteresis_db=0", "networks.wlan.roam_time=1s"})) ==
        "31-40 112-");
  CHECK(silences(aisle({"networks.wlan.hysteresis_db=100"})) == "52-54 112-");
}

TEST_CASE("a jam hits stations and access points, and spares wires") {
  const auto jammed = [](const std::string& corners, const std::string& network = "wlan") {
    return silences(
        aisle({"world={width: 160, height: 9}", "agents.0.start=[0, 8]", "agents.0.mobility=still",
               "agents.1.networks=" + network, "faults=[{kind: jam, region: " + corners + "}]"}));
  };
  CHECK(jammed("[[0, 8], [0, 8]]") == "36-38 112-");
  CHECK(jammed("[[10, 0], [19, 0]]") == "10-19 36-38 112-");
  CHECK(jammed("[[0, 0], [0, 0]]") == "1-38 112-");
  CHECK(jammed("[[0, 0], [159, 8]]", "lan").empty());
}

TEST_CASE("access points that do not hear each other disturb each other only on one channel") {
  const auto collisions = [](int channels) {
    return run(aisle({"agents.1.mobility={waypoints: [[30, 0]]}",
                      fmt::format("networks.wlan.channels={}", channels)}),
               [](const Start& start, const Observation&, Action& action) {
                 if (start.id == 1) {
                   action.outbox.push_back({std::nullopt, {.data = std::string(1200, 'x')}});
                 }
               })
        .stats.dropped[static_cast<std::size_t>(Cause::collision)];
  };
  CHECK(collisions(2) == 0);
  CHECK(collisions(1) > 100);
}

TEST_CASE("a run names the stations that no access point ever reached") {
  CHECK(run(aisle()).warnings.empty());
  CHECK(run(aisle({"networks.wlan.access_points=[[1000, 0]]"}))
            .warnings.at(0)
            .starts_with("agv never had a carrier on wlan"));
}

TEST_CASE("a station leaves an access point that is down, for another if it hears one") {
  CHECK(silences(aisle({"faults=[{kind: access_point_down, access_point: 0, from: 2s}]"})) ==
        "20-22 112-");
  CHECK(silences(aisle({"faults=[{kind: access_point_down, from: 5s, until: 7s}]"})) ==
        "36-38 50-72 112-");
}

TEST_CASE("a fault acts only on its network, and across a bridge on both") {
  const auto with = [](const std::string& fault) {
    return silences(aisle({"max_steps=30", "networks.other={kind: wired}",
                           "faults=[{from: 5, until: 9, " + fault + "}]"}));
  };
  CHECK(with("kind: link_down, agents: agv") == "5-8");
  CHECK(with("kind: link_down, agents: agv, network: lan").empty());
  CHECK(with("kind: loss, p: 1, network: lan") == "5-8");
  CHECK(with("kind: loss, p: 1, network: wlan") == "5-8");
  CHECK(with("kind: loss, p: 1, network: other").empty());
}

TEST_CASE("networks without a bridge are apart, and a wire needs no clock") {
  CHECK(silences(aisle({"networks.wlan.bridge=null"})) == "1-");
  CHECK(silences(bare({"clock=lockstep", "world.size=50", "networks.lan.kind=wired"})).empty());
}

TEST_CASE("a radio among the networks loses what the scenario's radio does") {
  const std::string radio = "range: 1.5, loss: 0.3";
  const Result old = run(busy({"max_steps=2000", "radio={" + radio + "}"}));
  const Result now =
      run(busy({"max_steps=2000", "radio=null", "networks.air={kind: radio, " + radio + "}"}));
  CHECK(now.stats.sent == old.stats.sent);
  CHECK(plausible(now.stats.total_dropped(), now.stats.sent, 0.3));
}

TEST_CASE("networks are written as they were read") {
  const Scenario scenario =
      site({"faults=[{kind: access_point_down, network: wlan, access_point: 1}]"});
  const Scenario again =
      read_scenario(parse_yaml(to_yaml(scenario, true), "s.yaml"), "s.yaml").scenario;
  CHECK(again.networks == scenario.networks);
  CHECK(again.groups == scenario.groups);
  CHECK(again.faults == scenario.faults);
}

TEST_CASE("a mistake about networks is refused with its remedy") {
  for (const auto& [setting, error] : std::vector<std::pair<std::string, std::string>>{
           {"radio.loss=0.1", "radio has no use beside `networks`"},
           {"networks.lan.kind=wire", "did you mean \"wired\""},
           {"networks.lan.range=5", "unknown key \"range\""},
           {"networks.wlan.rate=54Mbit", "802.11n has 6.5, 13"},
           {"networks.wlan.rate=54", "auto, or bits a second"},
           {"networks.wlan.mtu=9000", "from 68 to 2304"},
           {"networks.wlan.bridge=wlan", "which is not wired"},
           {"networks.wlan.access_points=[]", "what access points are wired to"},
           {"networks.my lan.kind=wired", "becomes a part of host names"},
           {"agents.1.networks=[wifi]", "lan"},
           {"agents.1.networks=[wlan, lan]", "they are one subnet"},
           {"agents.1.networks={lo: wlan}", "cannot call an interface"},
           {"clock=lockstep", "a step has no length"},
           {"faults=[{kind: new_address}]", "one of them with unmodified programs"},
           {"faults=[{kind: access_point_down, network: lan}]", "needs one with `access_points`"},
           {"faults=[{kind: access_point_down, access_point: 2}]", "they count from 0 to 1"},
           {"faults=[{kind: access_point_down, agents: 1}]", "unknown key \"agents\""},
           {"faults=[{kind: crash, network: lan}]", "unknown key \"network\""}}) {
    CHECK_HAS(error_of([&, setting = setting] { aisle({setting}); }), error);
  }
  CHECK_HAS(error_of([] { bare({"faults=[{kind: link_down}]"}); }), "needs `networks`");
  CHECK_HAS(error_of([] { bare({"hunt.kinds=[link_down]"}); }), "needs `networks`");
  CHECK_HAS(error_of([] { bare({"agents.networks=[lan]"}); }), "is for a scenario with `networks`");
}

TEST_CASE(
    "a hunt draws the faults that a scenario's networks can have, and shrinks them to valid ones") {
  const auto names = [](const Scenario& scenario) {
    std::string text;
    for (const HuntedKind& hunted : plan_of(scenario).kinds) {
      text +=
          hunted.kind->stage() == FaultStage::network ? std::string{hunted.kind->name()} + " " : "";
    }
    return text;
  };
  const Scenario scenario = site();
  CHECK(names(busy()).empty());
  CHECK(names(scenario) == "link_down access_point_down ");
  int narrowed = 0;
  for (std::uint64_t index = 1; index <= 40; ++index) {
    for (Fault form : draw_trial(scenario, plan_of(scenario), index).faults) {
      for (int round = 0;; ++round, ++narrowed) {
        REQUIRE(round < 3);
        CHECK(read_fault(Value{parse_yaml(to_yaml(form), "f")}, scenario) == form);
        const Faults forms = network_candidates(form, scenario);
        if (forms.empty()) {
          break;
        }
        form = forms[index % forms.size()];
      }
    }
  }
  CHECK(narrowed > 10);
}
