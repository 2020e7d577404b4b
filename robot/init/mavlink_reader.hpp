#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include <boost/crc.hpp>

namespace covey {

/// Finds GLOBAL_POSITION_INT in a stream of MAVLink 1 and 2. Other messages cannot be verified
/// without their dialect, so it trusts no length of theirs, and looks at every byte.
class MavlinkReader {
public:
  struct Position {
    std::int32_t latitude_e7 = 0;
    std::int32_t longitude_e7 = 0;
    std::int32_t height_mm = 0; ///< Above its home.
  };

  /// The last position that ends in these bytes, of the first system that ever sent one. A message
  /// may span datagrams, as it does where a simulator sends a serial port's bytes.
  std::optional<Position> read(std::string_view bytes) {
    pending_ += bytes;
    std::optional<Position> last;
    std::size_t done = 0;
    for (std::size_t at = 0; at < pending_.size(); at = std::max(at + 1, done)) {
      if (const std::size_t size = take_message(std::string_view{pending_}.substr(at), last)) {
        done = at + size;
      }
    }
    constexpr std::size_t longest_message = 10 + 255 + 2;
    pending_.erase(0, std::max(done, pending_.size() - std::min(pending_.size(), longest_message)));
    return last;
  }

private:
  /// Little-endian. MAVLink 2 leaves out a payload's last zeros.
  static std::uint32_t number_at(std::string_view bytes, std::size_t at, std::size_t size = 1) {
    std::uint32_t number = 0;
    for (std::size_t k = 0; k < size && at + k < bytes.size(); ++k) {
      number |= std::uint32_t{static_cast<std::uint8_t>(bytes[at + k])} << 8 * k;
    }
    return number;
  }

  /// The size of the sound GLOBAL_POSITION_INT with which `bytes` begin, or 0.
  std::size_t take_message(std::string_view bytes, std::optional<Position>& last) {
    constexpr std::uint32_t message_id = 33;
    constexpr std::uint8_t crc_extra = 104;
    const bool is_second = number_at(bytes, 0) == 0xFD;
    const std::size_t header = is_second ? 10 : 6;
    const std::size_t length = number_at(bytes, 1);
    // Of the flags that change a frame, only that for a signature is known.
    const bool is_wanted =
        is_second
            ? number_at(bytes, 7, 3) == message_id && number_at(bytes, 2) <= 1
            : number_at(bytes, 0) == 0xFE && number_at(bytes, 5) == message_id && length == 28;
    if (!is_wanted || bytes.size() < header + length + 2) {
      return 0;
    }
    boost::crc_optimal<16, 0x1021, 0xFFFF, 0, true, true> crc;
    crc.process_bytes(&bytes[1], header + length - 1);
    crc.process_byte(crc_extra);
    if (crc.checksum() != number_at(bytes, header + length, 2)) {
      return 0;
    }
    const auto field = [&](std::size_t at) {
      return static_cast<std::int32_t>(number_at(bytes.substr(header, length), at, 4));
    };
    const Position position{field(4), field(8), field(16)};
    const std::uint32_t system = number_at(bytes, is_second ? 5 : 3);
    if (is_on_earth(position) && system_.value_or(system) == system) {
      system_ = system;
      last = position;
    }
    return header + length + 2;
  }

  /// An autopilot sends zeros until it knows where it is.
  static bool is_on_earth(const Position& position) {
    return (position.latitude_e7 != 0 || position.longitude_e7 != 0) &&
           std::abs(std::int64_t{position.latitude_e7}) <= 900'000'000 &&
           std::abs(std::int64_t{position.longitude_e7}) <= 1'800'000'000;
  }

  std::string pending_;
  std::optional<std::uint32_t> system_;
};

} // namespace covey
