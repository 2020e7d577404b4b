#include <string>

#include <doctest/doctest.h>

#include "robot/cache/shared_ring.hpp"

namespace covey {
namespace {

CacheKey ring_key(int number) { return CacheKey{}.then(std::to_string(number)); }
std::string ring_text(int number) {
  return std::string(static_cast<std::size_t>(100 + number % 900), static_cast<char>(number));
}

TEST_CASE("a ring gives an entry whole or not at all, and keeps those that are in use") {
  SharedRing ring{1 << 16, 64};
  ring.put(ring_key(0), ring_text(0));
  const SharedRing::Entry first = ring.find(ring_key(0)).value();
  for (int number = 1; number < 2000; ++number) {
    ring.put(ring_key(number), ring_text(number));
    REQUIRE(ring.find(ring_key(number)).value().bytes == ring_text(number));
    REQUIRE(ring.find(ring_key(0)).value().bytes == ring_text(0));
  }
  CHECK_FALSE(ring.is_intact(first));
  CHECK_FALSE(ring.find(ring_key(1)));
  ring.put(ring_key(-1), std::string(ring.largest_entry(), 'x'));
  CHECK_FALSE(ring.find(ring_key(-1)));
}

} // namespace
} // namespace covey
