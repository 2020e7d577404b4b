#include <algorithm>

#include <fmt/core.h>

#include "config/maps/image_formats.hpp"
#include "util/numbers.hpp"
#include "util/text.hpp"

namespace covey {

namespace {

constexpr std::string_view blanks = " \t\r\n\v\f";

std::uint64_t next_number(ImageFile& file, std::string_view what,
                          std::size_t most_digits = std::string_view::npos) {
  std::string_view& rest = file.rest;
  while (!rest.empty() && (rest[0] == '#' || blanks.find(rest[0]) != std::string_view::npos)) {
    rest.remove_prefix(rest[0] == '#' ? std::min(rest.find_first_of("\r\n"), rest.size()) : 1);
  }
  const std::string_view word =
      rest.substr(0, rest.substr(0, most_digits).find_first_of(" \t\r\n\v\f#"))
          .substr(0, most_digits);
  rest.remove_prefix(word.size());
  const std::optional<std::uint64_t> number = parse_whole(word);
  if (!number) {
    file.fail(word.empty() ? fmt::format("the file is cut off before {}", what)
                           : fmt::format("{} is {}, not a whole number", what, excerpt(word)));
  }
  return *number;
}

std::uint32_t next_sample(ImageFile& file, bool binary, std::uint64_t largest) {
  std::uint64_t sample = binary ? 0 : next_number(file, "a pixel");
  for (int i = 0; binary && i < (largest > 255 ? 2 : 1); ++i, file.rest.remove_prefix(1)) {
    sample = sample << 8U | static_cast<unsigned char>(file.rest[0]);
  }
  if (sample > largest) {
    file.fail(fmt::format("a pixel is {}, above the largest shade, {}", sample, largest));
  }
  return static_cast<std::uint32_t>(sample);
}

/// PBM: 1 is black, and a binary row fills whole bytes.
void read_bits(ImageFile& file, bool binary, Image& image) {
  const std::size_t row_bytes = (image.width + 7) / 8;
  for (std::size_t y = 0; y < image.height; ++y, file.rest.remove_prefix(binary ? row_bytes : 0)) {
    for (std::size_t x = 0; x < image.width; ++x) {
      const bool black =
          binary ? (static_cast<unsigned char>(file.rest[x / 8]) & (0x80U >> (x % 8))) != 0
                 : next_number(file, "a pixel", 1) != 0;
      image.shades[y * image.width + x] = black ? 0 : 1;
    }
  }
}

} // namespace

Image parse_netpbm(ImageFile file) {
  const int type = file.rest[1] - '1';
  const bool binary = type >= 3;
  const bool bits = type % 3 == 0;
  const std::uint32_t channels = type % 3 == 2 ? 3 : 1;
  file.rest.remove_prefix(2);
  const std::uint64_t width = next_number(file, "the width");
  const std::uint64_t height = next_number(file, "the height");
  const std::uint64_t largest = bits ? 1 : next_number(file, "the largest shade");
  if (largest == 0 || largest > 0xFFFF) {
    file.fail(fmt::format("the largest shade is {}, not 1 to 65535", largest));
  }
  file.rest.remove_prefix(std::min<std::size_t>(1, file.rest.size()));
  file.check_size(width, height,
                  bits && binary ? file.rest.size() /
                                       (width / 8 + (width % 8 != 0 || width == 0 ? 1 : 0)) * width
                                 : file.rest.size() / channels / (binary && largest > 255 ? 2 : 1));
  Image image{static_cast<std::uint32_t>(width), static_cast<std::uint32_t>(height),
              static_cast<std::uint32_t>(largest * channels),
              std::vector<std::uint32_t>(width * height)};
  if (bits) {
    read_bits(file, binary, image);
  }
  for (std::size_t i = 0; !bits && i < image.shades.size() * channels; ++i) {
    image.shades[i / channels] += next_sample(file, binary, largest);
  }
  // Left-over bytes mean a wrong header, or CRLF line ends that have shifted every pixel.
  if (file.rest.find_first_not_of(blanks) != std::string_view::npos) {
    file.fail(fmt::format(
        "data follows the {} by {} pixels of the header, as after a change of line ends", width,
        height));
  }
  return image;
}

} // namespace covey
