// The expected times are Linux's, as tcp(7) and the kernel's ip-sysctl.rst give them.

#include <doctest/doctest.h>

#include "robot/tracer/network/tcp_connections.hpp"
#include "tests/tracer/segments.hpp"

using namespace covey;
using namespace std::chrono_literals;

namespace {

/// A connection whose kernel has just sent its SYN, which is numbered 100 on the radio.
struct Client final : TcpConnection::Ends {
  Client() { connection.from_kernel(*this, 0, syn, now); }

  void to_peer(DeviceId /*device*/, const IpFrame& frame) override {
    sent.emplace_back(now, Segment{frame});
  }
  void to_kernel(DeviceId /*device*/, const IpFrame& frame) override { given.emplace_back(frame); }
  std::optional<TcpConnection::Options> options_of(const Segment& /*sent*/) override {
    return options;
  }
  const NetworkSettings& settings() const override { return sysctls; }
  bool connect_again(const Segment& /*sent*/) override { return false; }
  void note_timeout(const Segment& /*sent*/, int /*error*/) override { timed_out_at = now; }
  bool is_stranded(const Segment& /*sent*/) override { return false; }

  /// The peer answers within a millisecond, and time then begins anew.
  void establish() {
    now = 1ms;
    hear(Segment::syn | Segment::ack, 101);
    connection.from_kernel(*this, 0, test::segment_like(syn, Segment::ack, syn.sequence() + 1, 501),
                           now);
    sent.clear();
  }

  void hear(std::uint8_t flags, std::uint32_t acknowledged) {
    const std::uint32_t sequence = (flags & Segment::syn) != 0 ? 500 : 501;
    connection.from_peer(*this, 0,
                         test::segment_like(syn.reversed(), flags, sequence, acknowledged), now);
  }

  /// The kernel sends its segment of that number, each with 1,000 bytes.
  void write(std::uint32_t number) {
    connection.from_kernel(
        *this, 0,
        test::segment_like(syn, Segment::ack, syn.sequence() + 1 + 1000 * number, 501, 1000), now);
  }

  void run_until(Time end) {
    while (!connection.is_over() && connection.next() <= end) {
      now = connection.next();
      connection.on_timer(*this, now);
    }
  }

  std::vector<long> seconds_of_sends() const {
    std::vector<long> seconds;
    seconds.reserve(sent.size());
    for (const auto& [time, segment] : sent) {
      seconds.push_back(time / 1s);
    }
    return seconds;
  }

  const Segment syn{IpFrame{test::syn_over_ipv4}};
  Time now{};
  TcpConnection connection{syn, 100, std::nullopt, now};
  NetworkSettings sysctls;
  TcpConnection::Options options;
  std::vector<std::pair<Time, Segment>> sent;
  std::vector<Segment> given;
  std::optional<Time> timed_out_at;
};

double seconds_in(Time time) { return std::chrono::duration<double>{time}.count(); }

} // namespace

TEST_CASE("a SYN is sent six more times, ever later, and given up after 127 s") {
  Client client;
  client.run_until(1h);
  CHECK(client.seconds_of_sends() == std::vector<long>{0, 1, 3, 7, 15, 31, 63});
  CHECK(client.timed_out_at == 127s);
  CHECK(client.given.back().has(Segment::rst));
}

TEST_CASE("the radio sees the tracer's sequence numbers, and the kernel its own") {
  Client client;
  CHECK(client.sent.at(0).second.sequence() == 100);
  client.establish();
  CHECK(client.given.at(0).acknowledged() == client.syn.sequence() + 1);
  CHECK(client.given.at(0).is_intact());
}

TEST_CASE("data that nobody acknowledges is sent again after 200 ms, and given up after 924.6 s") {
  Client client;
  client.establish();
  client.write(0);
  client.run_until(1h);
  CHECK(seconds_in(client.sent.at(1).first) == doctest::Approx(0.2).epsilon(0.005));
  CHECK(client.sent.size() == 16);
  CHECK(seconds_in(client.timed_out_at.value()) == doctest::Approx(924.6).epsilon(0.005));
}

TEST_CASE("the third duplicate acknowledgement has the lost segment sent again at once") {
  Client client;
  client.establish();
  for (std::uint32_t number = 0; number < 5; ++number) {
    client.write(number);
  }
  client.hear(Segment::ack, 1101);
  client.hear(Segment::ack, 1101);
  client.hear(Segment::ack, 1101);
  CHECK(client.sent.size() == 5);
  client.hear(Segment::ack, 1101);
  CHECK(client.sent.at(5).second.sequence() == 1101);
  client.write(1); // The kernel's own repeat.
  CHECK(client.sent.size() == 6);
  client.hear(Segment::ack, 5101);
  client.run_until(1h);
  CHECK(client.sent.size() == 6);
}

TEST_CASE("keep-alive probes a silent peer at the socket's own times, and then gives up") {
  Client client;
  client.options = {.keepalive_idle = 10s, .keepalive_interval = 3s, .keepalive_probes = 4};
  client.establish();
  client.run_until(1h);
  CHECK(client.seconds_of_sends() == std::vector<long>{10, 13, 16, 19});
  CHECK(client.timed_out_at == 22s + 1ms);
}

TEST_CASE("TCP_SYNCNT, TCP_USER_TIMEOUT and tcp_retries2 each bring the end nearer") {
  Client client;
  Time expected{};
  SUBCASE("TCP_SYNCNT") {
    client.options.syn_retries = 2;
    expected = 7s;
  }
  SUBCASE("TCP_USER_TIMEOUT") {
    client.options.user_timeout = 20s;
    client.establish();
    client.write(0);
    expected = 20200ms;
  }
  SUBCASE("tcp_retries2") {
    *client.sysctls.find("/proc/sys/net/ipv4/tcp_retries2") = "5";
    client.establish();
    client.write(0);
    expected = 25400ms; // The first timeout that comes 12.6 s after the first retry.
  }
  client.run_until(1h);
  CHECK(seconds_in(client.timed_out_at.value()) ==
        doctest::Approx(seconds_in(expected)).epsilon(0.01));
}

TEST_CASE("a receiver that has answered at once holds the next acknowledgement for 40 ms") {
  DelayedAck receiver;
  receiver.on_data(10, true, 200ms, 0ms);
  CHECK_FALSE(receiver.holds(10, 0ms));
  receiver.on_sent(true, true, 1ms);
  receiver.on_data(10, true, 200ms, 20ms);
  CHECK(receiver.holds(10, 20ms));
  CHECK(receiver.due() == 60ms);
  receiver.on_data(10, false, 200ms, 21ms);
  CHECK_FALSE(receiver.holds(10, 21ms));
}

TEST_CASE("a reset with the number of the peer's FIN ends the connection, as on Linux") {
  for (const bool after_fin : {true, false}) {
    Client client;
    client.establish();
    client.connection.from_peer(client, 0,
                                test::segment_like(client.syn.reversed(),
                                                   Segment::ack | (after_fin ? Segment::fin : 0),
                                                   501, 101, after_fin ? 0 : 1),
                                client.now);
    client.connection.from_kernel(
        client, 0, test::segment_like(client.syn, Segment::ack, client.syn.sequence() + 1, 502),
        client.now);
    client.hear(Segment::rst, 0);
    CHECK(client.connection.is_over() == after_fin);
  }
}

TEST_CASE("a second reset of the kernel's does not show its own sequence number") {
  Client ends;
  TcpConnections all;
  all.open(ends.syn, 100, {});
  all.from_kernel(ends, 0, ends.syn, {});
  ends.sent.clear();
  const Segment reset =
      test::segment_like(ends.syn, Segment::rst | Segment::ack, ends.syn.sequence() + 1, 501);
  all.from_kernel(ends, 0, reset, {});
  all.from_kernel(ends, 0, reset, {});
  REQUIRE(ends.sent.size() == 1);
  CHECK(ends.sent[0].second.sequence() == 101);
}
