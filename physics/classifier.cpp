#include "physics/classifier.hpp"

#include <opencv2/imgproc.hpp>

namespace covey {

std::optional<Patch> Classifier::find(const cv::Mat& frame, double least_pixels) {
  // OpenCV counts hue from 0 to 180, where magenta is 150.
  cv::cvtColor(frame, hsv_, cv::COLOR_RGB2HSV);
  cv::inRange(hsv_, cv::Scalar{135, 130, 90}, cv::Scalar{165, 255, 255}, mask_);
  if (cv::countNonZero(mask_) < least_pixels) {
    return std::nullopt;
  }
  cv::Mat figures;
  cv::Mat centres;
  const int patches = cv::connectedComponentsWithStats(mask_, labels_, figures, centres);
  Patch largest;
  for (int label = 1; label < patches; ++label) {
    if (const int pixels = figures.at<int>(label, cv::CC_STAT_AREA); pixels > largest.pixels) {
      largest = {pixels, {centres.at<double>(label, 0), centres.at<double>(label, 1)}};
    }
  }
  return largest.pixels >= least_pixels ? std::optional{largest} : std::nullopt;
}

} // namespace covey
