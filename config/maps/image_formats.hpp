#pragma once

#include "config/maps/image.hpp"

namespace covey {

/// The unread part of an image file.
struct ImageFile {
  std::string_view rest;
  const std::string& source;

  [[noreturn]] void fail(std::string_view problem) const;

  /// Refuses a header's size before memory is taken. `room` is the most that the file can hold.
  void check_size(std::uint64_t width, std::uint64_t height, std::uint64_t room) const;
};

Image parse_netpbm(ImageFile file);
Image parse_png(ImageFile file);
Image parse_bmp(ImageFile file);
Image parse_jpeg(ImageFile file);

} // namespace covey
