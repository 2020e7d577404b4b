#include <algorithm>
#include <bit>

#include <fmt/core.h>

#include "config/maps/image_formats.hpp"
#include "util/errors.hpp"

namespace covey {

namespace {

class BmpReader {
public:
  explicit BmpReader(const ImageFile& file)
      : file_(file), header_size_(number(14, 4)), old_(header_size_ == 12), start_(number(10, 4)),
        bits_(number(old_ ? 24 : 28, 2)), compression_(old_ ? plain : number(30, 4)) {}

  Image read() {
    const std::int64_t height =
        old_ ? std::int64_t{number(20, 2)} : static_cast<std::int32_t>(number(22, 4));
    Image image{number(18, old_ ? 2 : 4), static_cast<std::uint32_t>(std::abs(height)), 3 * 255};
    top_down_ = height < 0;
    check_encoding();
    constexpr std::uint64_t most_pixels_per_byte = 128;
    file_.check_size(image.width, image.height, file_.rest.size() * most_pixels_per_byte);
    image.shades.resize(std::size_t{image.width} * image.height);
    compression_ == run_lengths ? read_runs(image) : read_rows(image);
    return image;
  }

private:
  static constexpr std::uint32_t plain = 0;
  static constexpr std::uint32_t run_lengths = 1;
  static constexpr std::uint32_t bit_fields = 3;

  std::uint32_t number(std::size_t at, std::size_t size) const {
    if (at + size > file_.rest.size()) {
      file_.fail("this BMP is cut off");
    }
    std::uint32_t value = 0;
    while (size-- > 0) {
      value = value << 8U | static_cast<unsigned char>(file_.rest[at + size]);
    }
    return value;
  }

  void check_encoding() const {
    const bool usual = bits_ == 1 || bits_ == 4 || bits_ == 8 || bits_ == 24 || bits_ == 32;
    const bool known = (compression_ == plain && usual) ||
                       (compression_ == run_lengths && bits_ == 8) ||
                       (compression_ == bit_fields && (bits_ == 16 || bits_ == 32));
    if (!known) {
      throw InputError(
          fmt::format("{}: this BMP has a rare encoding ({} bits, compression {}); save it as PNG",
                      file_.source, bits_, compression_));
    }
  }

  /// From 0 to 255, for red, green, blue or alpha.
  std::uint32_t channel(std::uint32_t pixel, std::size_t index) const {
    std::uint32_t mask = index < 3 ? 0xFFU << (8 * index) : 0;
    if (compression_ == bit_fields && (index < 3 || header_size_ >= 56)) {
      mask = number(54 + 4 * index, 4);
    }
    return mask == 0 ? 255 : static_cast<std::uint32_t>(std::uint64_t{pixel & mask} * 255 / mask);
  }

  void set(Image& image, std::size_t x, std::size_t y, std::uint32_t pixel) const {
    if (bits_ <= 8) {
      pixel = number(14 + std::size_t{header_size_} + std::size_t{pixel} * (old_ ? 3 : 4), 3);
    }
    if (x < image.width && y < image.height) { // Runs may cover a row's padding.
      image.shades[(top_down_ ? y : image.height - 1 - y) * image.width + x] =
          channel(pixel, 3) < 255 ? Image::transparent
                                  : channel(pixel, 0) + channel(pixel, 1) + channel(pixel, 2);
    }
  }

  void read_rows(Image& image) const {
    const std::size_t row_bytes = (std::size_t{image.width} * bits_ + 31) / 32 * 4;
    for (std::size_t y = 0; y < image.height; ++y) {
      for (std::size_t x = 0; x < image.width; ++x) {
        const std::uint32_t bytes = number(start_ + y * row_bytes + x * bits_ / 8, (bits_ + 7) / 8);
        set(image, x, y,
            bits_ < 8 ? bytes >> (8 - bits_ - x * bits_ % 8) & ((1U << bits_) - 1) : bytes);
      }
    }
  }

  void read_runs(Image& image) const {
    std::size_t x = 0;
    for (std::size_t y = 0, at = start_; y < image.height;) {
      const std::uint32_t count = number(at++, 1);
      const std::uint32_t code = number(at++, 1);
      if (count > 0 || code > 2) { // A run, or that many pixels as they are.
        for (std::uint32_t i = 0; i < (count > 0 ? count : code); ++i) {
          set(image, x++, y, count > 0 ? code : number(at + i, 1));
        }
        at += count > 0 ? 0 : code + code % 2;
      } else if (code == 2) { // A jump.
        x += number(at++, 1);
        y += number(at++, 1);
      } else { // The end of a row, or of the image.
        x = 0;
        y = code == 0 ? y + 1 : image.height;
      }
    }
  }

  const ImageFile& file_;
  std::uint32_t header_size_;
  bool old_; ///< It has the short header of OS/2.
  std::uint32_t start_;
  std::uint32_t bits_;
  std::uint32_t compression_;
  bool top_down_ = false;
};

} // namespace

Image parse_bmp(ImageFile file) { return BmpReader{file}.read(); }

} // namespace covey
