#include <doctest/doctest.h>

#include "robot/tracer/network/reassembly.hpp"
#include "tests/tracer/segments.hpp"

using namespace covey;
using namespace std::chrono_literals;

namespace {

/// Datagrams of two fragments of 8 bytes.
struct Halves {
  std::size_t add(std::uint32_t datagram, bool is_last, Time now, std::size_t size = 8) {
    IpFrame::Fragment place{};
    place.datagram = datagram;
    place.offset = is_last ? 8 : 0;
    place.size = size;
    place.is_last = is_last;
    return reassembly
        .add(
            IpFrame{test::syn_over_ipv4}, place, [&] { return limits; }, now)
        .size();
  }

  Reassembly::Limits limits{30s, 4 << 20, 64};
  Reassembly reassembly;
};

} // namespace

TEST_CASE_FIXTURE(Halves,
                  "a datagram is given once it is whole, in any order and despite a duplicate") {
  CHECK(add(1, true, 0s) == 0);
  CHECK(add(1, true, 0s) == 0);
  CHECK(add(1, false, 30s - 1ns) == 2);
}

TEST_CASE_FIXTURE(Halves, "a fragment is forgotten after ipfrag_time") {
  add(1, false, 0s);
  CHECK(add(1, true, 30s) == 0);
}

TEST_CASE_FIXTURE(Halves, "fragments that overlap spoil their datagram") {
  add(1, true, 0s);
  CHECK(add(1, false, 0s, 12) == 0);
  CHECK(add(1, false, 0s) == 0);
}

TEST_CASE_FIXTURE(Halves, "no datagram is begun while the room is full") {
  limits.room = 100;
  add(1, false, 0s);
  add(2, false, 29s);
  CHECK(add(2, true, 29s) == 0);
  add(3, false, 30s);
  CHECK(add(3, true, 30s) == 2);
}

TEST_CASE_FIXTURE(Halves,
                  "a datagram is given up after ipfrag_max_dist other fragments of its sender") {
  for (std::uint32_t datagram = 1; datagram <= 65; ++datagram) {
    add(datagram, false, 0s);
  }
  CHECK(add(2, true, 0s) == 2);
  CHECK(add(1, true, 0s) == 0);
}
