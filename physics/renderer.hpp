#pragma once

#include <opencv2/core.hpp>

#include "physics/scene.hpp"

struct osmesa_context;

namespace covey {

/// Draws a scene through its cameras, in software and without a display.
class Renderer {
public:
  /// `model` must outlive this. Throws `RunError`.
  explicit Renderer(const mjModel& model);
  ~Renderer();
  Renderer(const Renderer&) = delete;
  Renderer& operator=(const Renderer&) = delete;

  /// RGB, with the bottom row first. It lives until the next call.
  const cv::Mat& render(mjData& data, std::size_t camera);

private:
  bool make_current();

  const mjModel& model_;
  std::unique_ptr<osmesa_context, void (*)(osmesa_context*)> gl_;
  std::array<std::uint8_t, 4> window_{}; ///< OSMesa wants one, though MuJoCo draws off it.
  mjvScene scene_{};
  mjrContext context_{};
  cv::Mat picture_;
};

} // namespace covey
