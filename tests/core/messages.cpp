#include <doctest/doctest.h>
#include <fmt/format.h>

#include "tests/support/scripted.hpp"

using namespace covey;
using namespace covey::test;

namespace {

std::uint64_t dropped(const Result& result, Cause cause) {
  return result.stats.dropped.at(static_cast<std::size_t>(cause));
}

/// Agent 1 does `say` at step 2. Returns "step receiver body" for all that anyone hears.
std::string heard_after(const Scenario& scenario, const std::function<void(Action&)>& say) {
  std::vector<std::string> heard;
  const Result result = run(scenario, [&](const Start& me, const Observation& seen, Action& act) {
    act.move = seen.cell;
    if (me.id == 1 && seen.number == 2) {
      say(act);
    }
    for (const Message& message : seen.inbox) {
      heard.push_back(fmt::format("{} {} {}", seen.number, me.id, message.payload.body));
    }
  });
  CHECK(balances(result));
  return result.verdict.reason + fmt::to_string(fmt::join(heard, "; "));
}

Result flood(const Settings& settings, const Param& body) {
  return run(bare(settings), [&](const Start& me, const Observation&, Action& action) {
    for (int count = 0; me.id == 1 && count < 400; ++count) {
      action.send(2, body);
    }
  });
}

} // namespace

TEST_CASE("a message reaches only its receiver, at the next step, once and in order") {
  CHECK(heard_after(bare(), [](Action& action) {
          action.send(3, "b");
          action.send_all(1);
          action.send(3, "a");
          action.send(1, Param::null());
        }) == R"(3 1 null; 3 2 1; 3 3 "b"; 3 3 1; 3 3 "a")");
}

TEST_CASE("a body arrives as compact JSON, with its whole numbers exact") {
  CHECK(heard_after(bare(), [](Action& action) {
          action.outbox.push_back({2, {.body = "[ 1, 2.0, 18446744073709551617, \"\\u00e9\" ]"}});
        }) == "3 2 [1,2.0,18446744073709551617,\"é\"]");
}

TEST_CASE("a message is sent under the range and faults of the step after it was given") {
  const auto hello = [](Action& action) { action.send(2, 0); };
  CHECK(heard_after(bare({"faults=[{kind: loss, p: 1, from: 2, until: 3}]"}), hello) == "3 2 0");
  CHECK(heard_after(bare({"faults=[{kind: loss, p: 1, from: 3, until: 4}]"}), hello).empty());
  CHECK(heard_after(bare({"faults=[{kind: delay, steps: 2}]"}), hello) == "5 2 0");
  const Result far =
      run(bare({"world.size=9", "agents={count: 2, start: [[0, 0], [8, 8]]}", "max_steps=4"}),
          [](const Start& me, const Observation&, Action& action) { action.send(3 - me.id, 0); });
  CHECK(far.stats.sent == 6);
  CHECK(dropped(far, Cause::out_of_range) == 6);
}

TEST_CASE("each of many messages on one link has draws of its own") {
  const Result lossy = flood({"radio.loss=0.3"}, 0);
  CHECK(lossy.stats.sent == 3600);
  CHECK(plausible(dropped(lossy, Cause::loss), 3600, 0.3));
  CHECK(plausible(flood({"faults=[{kind: duplicate, p: 0.2}]"}, 0).stats.duplicated, 3600, 0.2));
  // A link, though, fails for all messages of a step.
  const std::uint64_t cut = dropped(flood({"radio.link_drop=0.5"}, 0), Cause::link_drop);
  CHECK(cut > 0);
  CHECK(cut % 400 == 0);
}

TEST_CASE("bandwidth counts a body's JSON, which a liar leaves alone") {
  // "abcdefgh" has 10 bytes with its quotes, so 5 pass in each of 9 steps.
  CHECK(flood({"faults=[{kind: bandwidth, bytes: 50, queue: 0}]"}, "abcdefgh").stats.delivered ==
        45);
  const Scenario lying = bare({"features=[{nodes: [1]}]", "goal.kind=none",
                               "faults=[{kind: liar, value: 9, agents: [1], from: 3, until: 4}]"});
  CHECK_HAS(heard_after(lying, [](Action& action) { action.send(2, 1.5); }), "3 2 1.5");
}

TEST_CASE("a corrupted body arrives only if it is still JSON") {
  std::uint64_t changed = 0;
  const Result result = run(bare({"faults=[{kind: corrupt, p: 1}]", "max_steps=200"}),
                            [&](const Start&, const Observation& seen, Action& action) {
                              action.send_all(Params{{"term", 12}});
                              for (const Message& message : seen.inbox) {
                                changed += json_of(message.body()) == R"({"term":12})" ? 0 : 1;
                              }
                            });
  CHECK(result.verdict.outcome == Outcome::completed);
  CHECK(changed == result.stats.delivered);
  CHECK(changed > 100);
  CHECK(dropped(result, Cause::corrupt) > 100);
  CHECK(balances(result));
}

TEST_CASE("bodies and vars enter the digest, and the disk does not") {
  const auto digest = [](const std::function<void(Action&)>& work) {
    return run(bare(), [&](const Start&, const Observation&, Action& act) { work(act); }).digest;
  };
  CHECK(digest([](Action& a) { a.send(2, 1); }) != digest([](Action& a) { a.send(2, 2); }));
  CHECK(digest([](Action& a) { a.report("x", 1); }) != digest([](Action& a) { a.report("x", 2); }));
  CHECK(digest([](Action& a) { a.save(1); }) == digest([](Action&) {}));
}

TEST_CASE("what was saved outlives each crash, unless the fault loses the disk") {
  for (const auto& [disk, expected] : {std::pair{"kept", "none 2 2"}, {"lost", "none none none"}}) {
    std::vector<std::string> found;
    run(bare({"agents.count=1", fmt::format("faults=[{{kind: crash, from: 3, until: 5, disk: {}}}, "
                                            "{{kind: crash, from: 6, until: 8}}]",
                                            disk)}),
        [&](const Start& me, const Observation& seen, Action& action) {
          if (seen.number == 0 || seen.number == 5 || seen.number == 8) {
            found.push_back(json_of(me.saved().value_or("none")));
            std::erase(found.back(), '"');
          }
          if (seen.number < 3) {
            action.save(seen.number);
          }
        });
    CHECK(fmt::to_string(fmt::join(found, " ")) == expected);
  }
}

TEST_CASE("a controller gets the map and the range only if its group knows them") {
  std::map<AgentId, Start> starts;
  run(bare({"world={walls: ['.#', '..']}", "radio.range=2.5",
            "agents=[{count: 1}, {count: 1, knows: [map, range]}]"}),
      [&](const Start& me, const Observation&, Action&) { starts[me.id] = me; });
  CHECK(starts.at(1).map == nullptr);
  CHECK(starts.at(1).range == std::nullopt);
  CHECK(starts.at(2).map->rows == std::vector<std::string>{".#", ".."});
  CHECK(starts.at(2).range == 2.5);
}

TEST_CASE("each limit on messages, disks and vars lets its bound through, and refuses one more") {
  using Use = std::function<void(Action&, std::size_t)>;
  const auto text = [](std::size_t bytes) { return std::string(bytes, 'x'); };
  const auto repeat = [](std::size_t count, const auto& work) {
    for (std::size_t i = 0; i < count; ++i) {
      work(i);
    }
  };
  for (const auto& limit : std::vector<std::pair<std::size_t, Use>>{
           {65'536, [&](Action& a, std::size_t n) { a.send(2, text(n - 2)); }},
           {4096, [&](Action& a, std::size_t n) { repeat(n, [&](std::size_t) { a.send(2, 0); }); }},
           {524'288, [&](Action& a, std::size_t n) { a.save(text(n - 2)); }},
           {1024, [&](Action& a, std::size_t n) { a.report("v", text(n)); }},
           {64, [&](Action& a, std::size_t n) { a.report(text(n), 1); }},
           {64, [&](Action& a,
                    std::size_t
                        n) { repeat(n, [&](std::size_t i) { a.report(fmt::to_string(i), 1); }); }},
           {3, [&](Action& a, std::size_t n) { a.send(static_cast<AgentId>(n), 0); }}}) {
    const auto verdict = [&](std::size_t size) {
      return run(bare({"max_steps=2"}), [&](const Start&, const Observation&,
                                            Action& action) { limit.second(action, size); })
          .verdict.reason;
    };
    CHECK(verdict(limit.first).empty());
    CHECK_HAS(verdict(limit.first + 1), "agent 1 failed at step 0");
    CHECK_HAS(verdict(limit.first + 1), fmt::to_string(limit.first));
  }
}
