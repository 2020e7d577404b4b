#include <cstring>

#include <fmt/core.h>
#include <png.h>

#include "config/maps/image_formats.hpp"
#include "util/text.hpp"

namespace covey {

namespace {

/// Owns libpng's state, and turns its errors into exceptions.
class PngReader {
public:
  explicit PngReader(ImageFile& file)
      : png_(png_create_read_struct(PNG_LIBPNG_VER_STRING, &file, &on_error,
                                    [](png_structp, png_const_charp) {})),
        info_(png_create_info_struct(png_)) {
    png_set_read_fn(png_, &file, &on_read);
  }

  PngReader(const PngReader&) = delete;
  PngReader& operator=(const PngReader&) = delete;
  ~PngReader() { png_destroy_read_struct(&png_, &info_, nullptr); }

  Image read(const ImageFile& file) {
    png_set_keep_unknown_chunks(png_, PNG_HANDLE_CHUNK_NEVER, nullptr, -1);
    png_read_info(png_, info_);
    constexpr std::uint32_t white = 3 * 255;
    Image image{png_get_image_width(png_, info_), png_get_image_height(png_, info_), white};
    constexpr std::uint64_t most_pixels_per_byte = 8ULL * 1032; // Deflate's best, at 1 bit each.
    file.check_size(image.width, image.height, file.rest.size() * most_pixels_per_byte);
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
    static_cast<ImageFile*>(png_get_error_ptr(png))
        ->fail(fmt::format("this PNG is damaged: {}", excerpt(message)));
  }

  static void on_read(png_structp png, png_bytep out, std::size_t size) {
    ImageFile& file = *static_cast<ImageFile*>(png_get_io_ptr(png));
    if (size > file.rest.size()) {
      file.fail("this PNG is cut off");
    }
    std::memcpy(out, file.rest.data(), size);
    file.rest.remove_prefix(size);
  }

  png_structp png_;
  png_infop info_;
};

} // namespace

Image parse_png(ImageFile file) { return PngReader{file}.read(file); }

} // namespace covey
