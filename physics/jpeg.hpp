#pragma once

#include <string>

#include <opencv2/core.hpp>

namespace covey {

/// An RGB picture as a JPEG file. OpenCV's own codecs would bring in over a hundred packages.
std::string to_jpeg(const cv::Mat& picture, int quality);

} // namespace covey
