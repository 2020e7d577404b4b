#include "config/maps/image.hpp"

#include <algorithm>
#include <cstring>
#include <memory>

#include <fmt/core.h>
#include <png.h>

#include "config/yaml/value.hpp"
#include "util/errors.hpp"
#include "util/numbers.hpp"
#include "util/text.hpp"

namespace covey {
namespace {

/// The unread part of an image file.
struct Cursor {
  std::string_view rest;
  const std::string& source;

  [[noreturn]] void fail(std::string_view problem) const {
    throw InputError(fmt::format("{}: {}; save or copy the image again", source, problem));
  }

  /// Refuses a header's size before memory is taken. `room` is the most that the file can hold.
  void check_size(std::uint64_t width, std::uint64_t height, std::uint64_t room) const {
    if (width == 0 || height == 0 || width > Image::most_pixels / height) {
      throw InputError(fmt::format("{}: the header claims {} by {} pixels, but a map has 1 to {}; "
                                   "crop the image or scale it down",
                                   source, width, height, Image::most_pixels));
    }
    if (width * height > room) {
      fail(fmt::format("the file is cut off: it is too short for {} by {} pixels", width, height));
    }
  }
};

constexpr std::string_view blanks = " \t\r\n\v\f";

std::uint64_t next_pgm_number(Cursor& cursor, std::string_view what) {
  std::string_view& rest = cursor.rest;
  while (!rest.empty() && (rest[0] == '#' || blanks.find(rest[0]) != std::string_view::npos)) {
    rest.remove_prefix(rest[0] == '#' ? std::min(rest.find_first_of("\r\n"), rest.size()) : 1);
  }
  const std::string_view word = rest.substr(0, rest.find_first_of(" \t\r\n\v\f#"));
  rest.remove_prefix(word.size());
  const std::optional<std::uint64_t> number = parse_whole(word);
  if (!number) {
    cursor.fail(word.empty() ? fmt::format("the file is cut off before {}", what)
                             : fmt::format("{} is {}, not a whole number", what, excerpt(word)));
  }
  return *number;
}

Image parse_pgm(Cursor cursor) {
  const bool binary = cursor.rest.starts_with("P5");
  cursor.rest.remove_prefix(2);
  const std::uint64_t width = next_pgm_number(cursor, "the width");
  const std::uint64_t height = next_pgm_number(cursor, "the height");
  const std::uint64_t white = next_pgm_number(cursor, "the largest shade");
  if (white == 0 || white >= Image::transparent) {
    cursor.fail(fmt::format("the largest shade is {}, not 1 to 65535", white));
  }
  cursor.rest.remove_prefix(std::min<std::size_t>(1, cursor.rest.size()));
  const std::size_t depth = binary && white > 255 ? 2 : 1;
  cursor.check_size(width, height, cursor.rest.size() / depth);
  Image image{static_cast<std::uint32_t>(width), static_cast<std::uint32_t>(height),
              static_cast<std::uint32_t>(white), std::vector<std::uint32_t>(width * height)};
  for (std::uint32_t& pixel : image.shades) {
    std::uint64_t shade = binary ? 0 : next_pgm_number(cursor, "a pixel");
    for (std::size_t i = 0; binary && i < depth; ++i, cursor.rest.remove_prefix(1)) {
      shade = shade << 8U | static_cast<unsigned char>(cursor.rest[0]);
    }
    if (shade > white) {
      cursor.fail(fmt::format("a pixel is {}, above the largest shade, {}", shade, white));
    }
    pixel = static_cast<std::uint32_t>(shade);
  }
  // Left-over bytes mean a wrong header, or CRLF line ends that have shifted every pixel.
  if (cursor.rest.find_first_not_of(blanks) != std::string_view::npos) {
    cursor.fail(fmt::format("data follows the {} by {} pixels of the header, as after a change of "
                            "line ends",
                            width, height));
  }
  return image;
}

/// Owns libpng's state, and turns its errors into exceptions.
class PngFile {
public:
  explicit PngFile(Cursor& cursor)
      : png_(png_create_read_struct(PNG_LIBPNG_VER_STRING, &cursor, &on_error,
                                    [](png_structp, png_const_charp) {})),
        info_(png_create_info_struct(png_)) {
    png_set_read_fn(png_, &cursor, &on_read);
  }

  PngFile(const PngFile&) = delete;
  PngFile& operator=(const PngFile&) = delete;
  ~PngFile() { png_destroy_read_struct(&png_, &info_, nullptr); }

  Image read(const Cursor& cursor) {
    png_set_keep_unknown_chunks(png_, PNG_HANDLE_CHUNK_NEVER, nullptr, -1);
    png_read_info(png_, info_);
    constexpr std::uint32_t white = 3 * 255;
    Image image{png_get_image_width(png_, info_), png_get_image_height(png_, info_), white};
    constexpr std::uint64_t most_pixels_per_byte = 8ULL * 1032; // Deflate's best, at 1 bit each.
    cursor.check_size(image.width, image.height, cursor.rest.size() * most_pixels_per_byte);
    png_set_expand(png_);
    png_set_scale_16(png_);
    png_set_gray_to_rgb(png_);
    png_set_add_alpha(png_, 255, PNG_FILLER_AFTER);
    const int passes = png_set_interlace_handling(png_);
    png_read_update_info(png_, info_);
    image.shades.resize(std::size_t{image.width} * image.height);
    for (int pass = 0; pass < passes; ++pass) {
      for (std::size_t row = 0; row < image.height; ++row) {
        png_read_row(png_, reinterpret_cast<png_bytep>(&image.shades[row * image.width]), nullptr);
      }
    }
    for (std::uint32_t& pixel : image.shades) {
      const auto* rgba = reinterpret_cast<const unsigned char*>(&pixel);
      pixel = rgba[3] == 255 ? std::uint32_t{rgba[0]} + rgba[1] + rgba[2] : Image::transparent;
    }
    return image;
  }

private:
  static void on_error(png_structp png, png_const_charp message) {
    static_cast<Cursor*>(png_get_error_ptr(png))
        ->fail(fmt::format("this PNG is damaged: {}", excerpt(message)));
  }

  static void on_read(png_structp png, png_bytep out, std::size_t size) {
    Cursor& cursor = *static_cast<Cursor*>(png_get_io_ptr(png));
    if (size > cursor.rest.size()) {
      cursor.fail("this PNG is cut off");
    }
    std::memcpy(out, cursor.rest.data(), size);
    cursor.rest.remove_prefix(size);
  }

  png_structp png_;
  png_infop info_;
};

} // namespace

Image parse_image(std::string_view bytes, const std::string& source) {
  Cursor cursor{bytes, source};
  if (bytes.starts_with("P2") || bytes.starts_with("P5")) {
    return parse_pgm(cursor);
  }
  if (bytes.starts_with("\x89PNG")) {
    return PngFile{cursor}.read(cursor);
  }
  throw InputError(fmt::format("{}: not a PGM or PNG image; convert it to one of them", source));
}

} // namespace covey
