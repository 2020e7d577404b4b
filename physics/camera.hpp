#pragma once

#include <opencv2/core.hpp>

#include "physics/scene.hpp"

namespace covey {

/// A lens with plumb-bob distortion, and a sensor with Gaussian noise. It makes a camera's image of
/// an ideal picture.
class Camera {
public:
  /// Throws `InputError` if no lens could have that distortion.
  explicit Camera(const CameraSettings& settings);

  /// The ideal picture that covers all that the lens sees.
  const Pinhole& pinhole() const { return pinhole_; }

  /// In pixels.
  double focal_length() const { return focal_length_; }

  /// `ideal` has its bottom row first. The image lives until the next call. The noise takes over
  /// the key's `object`.
  const cv::Mat& expose(const cv::Mat& ideal, const Draws& draws, DrawKey key);

private:
  double focal_length_;
  Pinhole pinhole_;
  cv::Mat sources_;   ///< For each pixel of an image: where it is in the ideal picture,
  cv::Mat fractions_; ///< and how far between that pixel and the next.
  std::vector<std::int16_t> noise_; ///< Equally likely values; empty without noise.
  cv::Mat frame_;
};

} // namespace covey
