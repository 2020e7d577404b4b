#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace covey {

/// A picture in shades of grey, row by row from the top.
struct Image {
  static constexpr std::uint32_t transparent = 0xFFFF'FFFF;
  static constexpr std::uint64_t most_pixels = 8192ULL * 8192;

  std::uint32_t width = 0;
  std::uint32_t height = 0;
  std::uint32_t white = 0;           ///< The shade of white; black is 0.
  std::vector<std::uint32_t> shades; ///< `transparent` where a pixel is not fully opaque.
};

/// Whether a file begins as a Netpbm, PNG, BMP or JPEG image does.
bool is_image(std::string_view bytes);

/// Reads such a file's bytes. Throws `InputError` naming `source`.
Image parse_image(std::string_view bytes, const std::string& source);

} // namespace covey
