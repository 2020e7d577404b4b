#pragma once

#include <optional>

#include <opencv2/core.hpp>

namespace covey {

/// Magenta pixels that touch.
struct Patch {
  int pixels = 0;
  cv::Point2d centre;
};

/// Finds the target in an image by its colour alone.
class Classifier {
public:
  /// The largest patch in an RGB image, if it has at least that many pixels.
  std::optional<Patch> find(const cv::Mat& frame, double least_pixels);

private:
  cv::Mat hsv_;
  cv::Mat mask_;
  cv::Mat labels_;
};

} // namespace covey
