#include "physics/jpeg.hpp"

#include <cstdio>
#include <cstdlib>

#include <jpeglib.h>

namespace covey {

std::string to_jpeg(const cv::Mat& picture, int quality) {
  jpeg_compress_struct job{};
  jpeg_error_mgr errors{};
  job.err = jpeg_std_error(&errors);
  jpeg_create_compress(&job);
  unsigned char* bytes = nullptr;
  unsigned long size = 0;
  jpeg_mem_dest(&job, &bytes, &size);
  job.image_width = static_cast<JDIMENSION>(picture.cols);
  job.image_height = static_cast<JDIMENSION>(picture.rows);
  job.input_components = 3;
  job.in_color_space = JCS_RGB;
  jpeg_set_defaults(&job);
  jpeg_set_quality(&job, quality, TRUE);
  job.optimize_coding = TRUE;
  jpeg_start_compress(&job, TRUE);
  for (int row = 0; row < picture.rows; ++row) {
    auto* line = const_cast<JSAMPROW>(picture.ptr(row));
    jpeg_write_scanlines(&job, &line, 1);
  }
  jpeg_finish_compress(&job);
  jpeg_destroy_compress(&job);
  std::string file{bytes, bytes + size};
  std::free(bytes);
  return file;
}

} // namespace covey
