#pragma once

#include <bit>
#include <cstdint>
#include <string_view>

#include <zlib.h>

/// What the writer and the reader share of MCAP, as https://mcap.dev/spec defines it.
namespace covey::mcap {

static_assert(std::endian::native == std::endian::little, "MCAP's numbers are copied as they are");

inline constexpr std::string_view magic{"\x89MCAP0\r\n"};

enum class Op : std::uint8_t {
  header = 0x01,
  footer = 0x02,
  schema = 0x03,
  channel = 0x04,
  message = 0x05,
  chunk = 0x06,
  message_index = 0x07,
  chunk_index = 0x08,
  statistics = 0x0B,
  summary_offset = 0x0E,
  data_end = 0x0F,
};

/// An opcode and a length stand before each record's content.
inline constexpr std::size_t prefix_bytes = 9;
inline constexpr std::size_t footer_bytes = 20;

/// The CRC-32 of `bytes`, continuing from that of what came before them.
inline std::uint32_t crc(std::string_view bytes, std::uint32_t before = 0) {
  return static_cast<std::uint32_t>(
      crc32_z(before, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size()));
}

} // namespace covey::mcap
