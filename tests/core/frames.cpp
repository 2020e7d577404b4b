#include <doctest/doctest.h>

#include "model/link/addresses.hpp"
#include "model/link/frame_headers.hpp"
#include "model/link/frame_link.hpp"
#include "model/link/lookahead.hpp"
#include "model/world/line_joiner.hpp"
#include "network/world/time_keeper.hpp"
#include "tests/support/scenarios.hpp"

using namespace covey;
using namespace covey::test;
using namespace std::chrono_literals;

namespace {

/// Agent 1 sends to agent 2, with steps of 100 ms.
struct TwoRobots {
  explicit TwoRobots(Settings settings) {
    settings.insert(settings.begin(), "clock={virtual: 100ms}");
    const Scenario scenario = busy(settings);
    rules = {.draws = Draws{1}, .radio = scenario.radio, .faults = FaultPlan{scenario.faults}};
    rules.step_length = 100ms;
    rules = for_frames(rules, false);
  }

  /// When each copy is due.
  std::vector<Time> send(Time now, std::size_t size = 100, AgentId to = 2) {
    std::vector<Packet> packets;
    const Peer peer{2};
    link.send(now, {1}, {&peer, 1}, mac_addresses.address_of(to).append(size - 6, 'x'), packets,
              stats);
    std::vector<Time> times;
    times.reserve(packets.size());
    for (const Packet& packet : packets) {
      times.push_back(packet.due.time());
    }
    return times;
  }

  LinkRules rules;
  MessageStats stats;
  FrameLink link{rules, 6, 100'000};
};

std::string from_hex(std::string_view digits) {
  std::string bytes;
  for (std::size_t at = 0; at < digits.size(); at += 2) {
    bytes += static_cast<char>(std::stoi(std::string{digits.substr(at, 2)}, nullptr, 16));
  }
  return bytes;
}

} // namespace

TEST_CASE("a frame is due after the latency and its delay, to the nanosecond") {
  TwoRobots robots{{"radio.latency=250us", "faults=[{kind: delay, time: 30ms, from: 1.234s}]"}};
  CHECK(robots.send(1234ms - 1ns) == std::vector<Time>{1234250us - 1ns});
  CHECK(robots.send(1234ms) == std::vector<Time>{1264250us});
  CHECK(robots.send(2s, 100, 3).empty());
  CHECK(robots.stats.drops.at(0).cause == Cause::out_of_range);
}

TEST_CASE("frames queue for a link's rate, up to a step's worth and `queue` more") {
  TwoRobots robots{
      {"faults=[{kind: bandwidth, rate: 80kbit, queue: 500}]"}}; // 10 bytes a millisecond.
  for (int frame = 1; frame <= 15; ++frame) {
    CHECK(robots.send(5s) == std::vector<Time>{5s + frame * 10ms - 1ns});
  }
  CHECK(robots.send(5s).empty());
  CHECK(robots.send(5010ms) == std::vector<Time>{5160ms - 1ns});
  CHECK(robots.send(6s) == std::vector<Time>{6010ms - 1ns});
}

TEST_CASE("each frame of a step has its own draws") {
  TwoRobots robots{{"radio.loss=0.25", "faults=[{kind: delay, time: 10s, jitter: 10s}]"}};
  std::uint64_t arrived = 0;
  std::uint64_t early = 0;
  for (int frame = 0; frame < 10'000; ++frame) {
    for (const Time due : robots.send(0s)) {
      ++arrived;
      early += due < 15s ? 1 : 0;
    }
  }
  CHECK(plausible(arrived, 10'000, 0.75));
  CHECK(plausible(early, arrived, 0.75));
}

TEST_CASE("frames are delivered in the order in which they are due") {
  TwoRobots robots{{}};
  for (const std::uint32_t ms : {30, 10, 20}) {
    robots.link.accept(
        {.from = ms,
         .to = 1,
         .due = Due::at(ms * 1ms),
         .payload = std::make_shared<const Payload>(Payload{.data = std::to_string(ms)})},
        robots.stats);
  }
  CHECK(!robots.link.deliver(9ms, robots.stats));
  CHECK(robots.link.deliver(25ms, robots.stats)->payload->data == "10");
  CHECK(robots.link.deliver(25ms, robots.stats)->payload->data == "20");
  robots.link.crash(robots.stats);
  CHECK(robots.stats.drops == std::vector<Drop>{{30, 1, 0, Cause::crash}});
}

TEST_CASE("frames are named by protocol and port, and any part of one can be read") {
  const std::string ethernet = "020000000002020000000001";
  const std::string ipv6 = "fe800000000000000000000000000001ff020000000000000000000000010006";
  const std::vector<std::array<std::string, 3>> cases{
      {"08004500001c0000000040110000c6120001c6120100"
       "1f0ac00000080000",
       "UDP 7946", "UDP 198.18.0.1:7946 > 198.18.1.0:49152"},
      {"08004500001c000000b940110000c6120001c6120002"
       "1f0ac00000080000",
       "UDP fragment", "UDP fragment 198.18.0.1 > 198.18.0.2"},
      {"86dd6000000000100001" + ipv6 +
           "1100000000000000"
           "1a281a2800080000",
       "UDP 6696", "UDP [fe80::1]:6696 > [ff02::1:6]:6696"},
      {"86dd6000000000083a01" + ipv6 + "8000000000000000", "ICMPv6",
       "ICMPv6 fe80::1 > ff02::1:6, type 128"},
      {"88b5", "EtherType 0x88b5", "EtherType 0x88b5"},
  };
  for (const auto& known : cases) {
    const std::string frame = from_hex(ethernet + known[0]);
    CHECK(FrameHeaders{frame}.name() == known[1]);
    CHECK(FrameHeaders{frame}.description() == known[2]);
    CHECK(FrameHeaders{frame.substr(0, FrameHeaders{frame}.size)}.description() == known[2]);
    for (std::size_t size = 0; size < frame.size(); ++size) {
      const std::vector<char> part(frame.data(), frame.data() + size);
      const FrameHeaders headers{{part.data(), size}};
      CHECK(headers.size + headers.content().size() + headers.address_sought().size() <= size);
      CHECK(!headers.description().empty());
    }
  }
}

TEST_CASE("output is joined into lines for each process, and a line without end is cut") {
  LineJoiner joiner;
  std::vector<ProgramEvent> lines;
  const auto print = [&](std::uint32_t process, const std::string& text) {
    joiner.add({.agent = 1, .process = process, .text = text}, lines);
  };
  print(0, "a");
  print(1, "b\n\nc");
  print(0, "d\n" + std::string(65'536, 'x'));
  print(0, "\n" + std::string(65'537, 'y'));
  joiner.add({.agent = 1, .process = 1, .kind = ProgramEvent::Kind::success, .text = "end"}, lines);
  joiner.finish(lines);
  std::vector<std::string> texts(lines.size());
  std::ranges::transform(lines, texts.begin(), &ProgramEvent::text);
  CHECK(texts == std::vector<std::string>{"b", "", "ad", std::string(65'536, 'x'),
                                          std::string(65'536, 'y'), "c", "end", "y"});
}

TEST_CASE("a worker in virtual time is told whose batches of frames to wait for") {
  std::map<WorkerId, pb::Advance> orders;
  TimeKeeper keeper{{.latency = std::chrono::milliseconds{1}},
                    [&](WorkerId worker, const pb::Advance& order) { orders[worker] = order; }};
  pb::Progress to_third;
  to_third.add_batches()->set_worker(3);
  for (const WorkerId worker : {1, 2, 3}) {
    keeper.expect(worker, std::chrono::seconds{1});
  }
  for (const WorkerId worker : {1, 2, 3}) {
    REQUIRE(keeper.take(worker, worker == 3 ? pb::Progress{} : to_third));
  }
  CHECK(orders[3].batches().size() == 2);
  CHECK(orders[3].batches().at(2) == 1);
  for (const WorkerId worker : {1, 2, 3}) {
    REQUIRE(keeper.take(worker, worker == 1 ? to_third : pb::Progress{}));
  }
  CHECK(orders[3].batches().size() == 1);
  CHECK(orders[3].batches().at(1) == 2);
}
