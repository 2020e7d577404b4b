#include <array>
#include <cstdio>
#include <memory>

#include <fmt/core.h>
#include <jpeglib.h>

#include "config/maps/image_formats.hpp"
#include "util/text.hpp"

namespace covey {

namespace {

[[noreturn]] void fail_jpeg(j_common_ptr job) {
  std::array<char, JMSG_LENGTH_MAX> message{};
  job->err->format_message(job, message.data());
  static_cast<ImageFile*>(job->client_data)
      ->fail(fmt::format("this JPEG is damaged: {}", excerpt(message.data())));
}

} // namespace

Image parse_jpeg(ImageFile file) {
  jpeg_error_mgr errors{};
  jpeg_decompress_struct job{.err = jpeg_std_error(&errors), .client_data = &file};
  errors.error_exit = fail_jpeg;
  // After a warning, as for a file that is cut off, libjpeg would make up grey pixels.
  errors.emit_message = [](j_common_ptr warned, int level) {
    if (level < 0) {
      fail_jpeg(warned);
    }
  };
  jpeg_create_decompress(&job);
  const std::unique_ptr<jpeg_decompress_struct, void (*)(j_decompress_ptr)> owner{
      &job, jpeg_destroy_decompress};
  jpeg_mem_src(&job, reinterpret_cast<const unsigned char*>(file.rest.data()), file.rest.size());
  jpeg_read_header(&job, TRUE);
  constexpr std::uint64_t most_pixels_per_byte = 1024;
  file.check_size(job.image_width, job.image_height, file.rest.size() * most_pixels_per_byte);
  if (job.num_components == 4) {
    file.fail("this JPEG is in CMYK, for print; save it in grey or RGB");
  }
  job.out_color_space = JCS_RGB;
  jpeg_start_decompress(&job);
  Image image{job.output_width, job.output_height, 3 * 255};
  std::vector<JSAMPLE> row(std::size_t{3} * image.width);
  for (JSAMPROW line = row.data(); job.output_scanline < image.height;) {
    jpeg_read_scanlines(&job, &line, 1);
    for (std::size_t i = 0; i < row.size(); i += 3) {
      image.shades.push_back(std::uint32_t{row[i]} + row[i + 1] + row[i + 2]);
    }
  }
  return image;
}

} // namespace covey
