#include <doctest/doctest.h>

#include "tests/tracer/segments.hpp"

using namespace covey;

TEST_CASE("Linux's own SYN is read, and its checksums are made alike") {
  for (const std::string& bytes : {test::syn_over_ipv4, test::syn_over_ipv6}) {
    Segment syn{IpFrame{bytes}};
    REQUIRE(syn.is_tcp());
    CHECK(syn.is_intact());
    CHECK(std::pair{syn.source_port(), syn.destination_port()} ==
          std::pair<std::uint16_t, std::uint16_t>{40'000, 7});
    CHECK(syn.has(Segment::syn));
    CHECK(syn.length() == 1);
    CHECK(syn.window_scale() == static_cast<unsigned char>(bytes.back()));
    const std::uint32_t sequence = syn.sequence();
    syn.set_numbers(1, 2);
    CHECK(syn.is_intact());
    syn.set_numbers(sequence, 0);
    syn.update_ip_checksum();
    CHECK(syn.bytes() == bytes);
  }
}

TEST_CASE("a segment stays intact when it is turned round or stripped") {
  for (const std::string& bytes : {test::syn_over_ipv4, test::syn_over_ipv6}) {
    const Segment syn{IpFrame{bytes}};
    const Segment reset = syn.reversed().bare(Segment::rst, 5, 6);
    CHECK(reset.is_intact());
    CHECK(reset.source() == syn.destination());
    CHECK(reset.source_port() == 7);
    CHECK(reset.length() == 0);
    CHECK(syn.reversed().reversed().bytes() == bytes);
  }
}

TEST_CASE("a segment that is cut short, or has a bit flipped, is never taken for whole") {
  const std::string& bytes = test::syn_over_ipv4;
  const auto is_whole = [](const IpFrame& frame) { return frame.is_tcp() && frame.is_intact(); };
  for (std::size_t size = 0; size < bytes.size(); ++size) {
    CHECK_FALSE(is_whole(IpFrame{bytes.substr(0, size)}));
  }
  for (std::size_t bit = 8 * IpFrame::ip_start; bit < 8 * bytes.size(); ++bit) {
    std::string damaged = bytes;
    damaged[bit / 8] = static_cast<char>(damaged[bit / 8] ^ 1 << bit % 8);
    CHECK_FALSE(is_whole(IpFrame{damaged}));
  }
}

TEST_CASE("sequence numbers keep their order where they wrap round") {
  CHECK(is_before(0xFFFF'FFF0, 5));
  CHECK_FALSE(is_before(5, 0xFFFF'FFF0));
  CHECK_FALSE(is_before(5, 5));
}
