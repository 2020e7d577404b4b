#include "physics/camera.hpp"

#include <numbers>

#include <boost/math/special_functions/erf.hpp>
#include <opencv2/imgproc.hpp>

#include "util/errors.hpp"

namespace covey {
namespace {

constexpr double degree = std::numbers::pi / 180;
constexpr std::size_t noise_levels = 4096; // Few enough for the processor's first cache.

[[noreturn]] void refuse_lens() {
  throw InputError(
      "world.physics.camera.distortion folds the picture over at this fov; use smaller "
      "coefficients, or a narrower fov");
}

/// The direction that the lens bends to `seen`. Both are on the plane at distance 1.
cv::Point2d undistort(cv::Point2d seen, const std::array<double, 5>& coefficients) {
  const auto [k1, k2, p1, p2, k3] = coefficients;
  cv::Point2d point = seen;
  for (int round = 0; round < 200; ++round) {
    const auto [x, y] = std::pair{point.x, point.y};
    const double r2 = x * x + y * y;
    const double radial = 1 + r2 * (k1 + r2 * (k2 + r2 * k3));
    const cv::Point2d tangential{2 * p1 * x * y + p2 * (r2 + 2 * x * x),
                                 p1 * (r2 + 2 * y * y) + 2 * p2 * x * y};
    const cv::Point2d miss = seen - (point * radial + tangential);
    if (radial > 0 && miss.dot(miss) < 1e-14) {
      return point;
    }
    point += miss / (radial + std::max(2 * r2 * (k1 + r2 * (2 * k2 + 3 * r2 * k3)), 0.0));
  }
  refuse_lens();
}

} // namespace

Camera::Camera(const CameraSettings& settings)
    : focal_length_(settings.width / (2 * std::tan(settings.fov * degree / 2))) {
  cv::Mat_<cv::Point2f> sources(static_cast<int>(settings.height),
                                static_cast<int>(settings.width));
  const cv::Point2d middle{(sources.cols - 1) / 2.0, (sources.rows - 1) / 2.0};
  cv::Point2d reach;
  for (int row = 0; row < sources.rows; ++row) {
    for (int column = 0; column < sources.cols; ++column) {
      const cv::Point2d point =
          undistort((cv::Point2d(column, row) - middle) / focal_length_, settings.distortion) *
          focal_length_;
      reach = {std::max(reach.x, std::abs(point.x)), std::max(reach.y, std::abs(point.y))};
      sources(row, column) = cv::Point2d{point.x, -point.y};
    }
  }
  if (reach.x > sources.cols || reach.y > sources.rows) {
    refuse_lens();
  }
  // OpenGL pads rows to four bytes.
  const auto side = [](double half) { return (static_cast<int>(2 * half) / 4 + 2) * 4; };
  pinhole_ = {side(reach.x), side(reach.y),
              2 * std::atan(side(reach.y) / (2 * focal_length_)) / degree};
  sources += cv::Scalar{(pinhole_.width - 1) / 2.0, (pinhole_.height - 1) / 2.0};
  cv::convertMaps(sources, cv::noArray(), sources_, fractions_, CV_16SC2);

  noise_.resize(settings.noise > 0 ? noise_levels : 0);
  for (std::size_t i = 0; i < noise_.size(); ++i) {
    const double share = (static_cast<double>(i) + 0.5) / static_cast<double>(noise_.size());
    const double normal = std::numbers::sqrt2 * boost::math::erf_inv(2 * share - 1);
    noise_[i] = static_cast<std::int16_t>(std::lround(255 * settings.noise * normal));
  }
}

const cv::Mat& Camera::expose(const cv::Mat& ideal, const Draws& draws, DrawKey key) {
  cv::remap(ideal, frame_, sources_, fractions_, cv::INTER_LINEAR);
  const std::int16_t* noise = noise_.data();
  for (int row = 0; !noise_.empty() && row < frame_.rows; ++row) {
    // A keyed draw for each pixel would take longer than rendering, so one seeds a whole row.
    key.object = static_cast<std::uint32_t>(row);
    cv::RNG random{draws.block(key).first};
    for (std::uint8_t& value : std::span{frame_.ptr(row), frame_.step[0]}) {
      value = static_cast<std::uint8_t>(
          std::min(std::max(value + noise[random.next() % noise_levels], 0), 255));
    }
  }
  return frame_;
}

} // namespace covey
