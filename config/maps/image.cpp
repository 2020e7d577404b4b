#include "config/maps/image.hpp"

#include <fmt/core.h>

#include "config/maps/image_formats.hpp"
#include "util/errors.hpp"

namespace covey {

namespace {

using ImageParser = Image (*)(ImageFile);

ImageParser parser_for(std::string_view bytes) {
  if (bytes.size() >= 2 && bytes[0] == 'P' && bytes[1] >= '1' && bytes[1] <= '6') {
    return parse_netpbm;
  }
  if (bytes.starts_with("\x89PNG")) {
    return parse_png;
  }
  if (bytes.starts_with("BM")) {
    return parse_bmp;
  }
  return bytes.starts_with("\xFF\xD8") ? parse_jpeg : nullptr;
}

} // namespace

void ImageFile::fail(std::string_view problem) const {
  throw InputError(fmt::format("{}: {}; save or copy the image again", source, problem));
}

void ImageFile::check_size(std::uint64_t width, std::uint64_t height, std::uint64_t room) const {
  if (width == 0 || height == 0 || width > Image::most_pixels / height) {
    throw InputError(fmt::format("{}: the header claims {} by {} pixels, but a map has 1 to {}; "
                                 "crop the image or scale it down",
                                 source, width, height, Image::most_pixels));
  }
  if (width * height > room) {
    fail(fmt::format("the file is cut off: it is too short for {} by {} pixels", width, height));
  }
}

bool is_image(std::string_view bytes) { return parser_for(bytes) != nullptr; }

Image parse_image(std::string_view bytes, const std::string& source) {
  if (!is_image(bytes)) {
    throw InputError(
        fmt::format("{}: not a PGM, PNG, BMP or JPEG image; convert it to one of them", source));
  }
  return parser_for(bytes)({bytes, source});
}

} // namespace covey
