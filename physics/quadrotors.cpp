#include <future>

#include <fmt/core.h>
#include <opencv2/imgproc.hpp>

#include "model/bodies.hpp"
#include "physics/airspace.hpp"
#include "physics/camera.hpp"
#include "physics/classifier.hpp"
#include "physics/jpeg.hpp"
#include "physics/renderer.hpp"

namespace covey {
namespace {

/// Bodies that fly to their cells, and detect the target with a camera.
class Quadrotors final : public Bodies {
public:
  explicit Quadrotors(const Scenario& scenario)
      : scenario_(scenario), physics_(scenario.physics.value()), camera_(physics_.camera),
        scene_(build_scene(scenario, camera_.pinhole())), airspace_(scenario, *scene_),
        renderer_(*scene_) {}

  void place(Frame& frame) override {
    log_ = {};
    airspace_.place(frame);
    tell_poses(frame);
  }

  void look(Frame& frame, Pictures pictures) override {
    // One robot's picture is developed while the next is rendered.
    std::future<void> developing = std::async(std::launch::deferred, [] {});
    for (std::size_t i = 0; i < frame.size(); ++i) {
      if (frame.status[i] == Status::running) {
        const cv::Mat& ideal = renderer_.render(airspace_.data(), i);
        developing.get();
        ideal.copyTo(ideal_);
        developing = std::async(std::launch::async, [&, i] { develop(frame, i, pictures); });
      }
    }
    developing.get();
    for (std::size_t i = 0; i < frame.size(); ++i) {
      if (Flight& flight = frame.flights[i]; frame.status[i] == Status::running) {
        flight.sight = judge(frame.cells[i], i, flight.pixels > 0);
        ++log_.sights.at(static_cast<std::size_t>(flight.sight));
      }
    }
  }

  void detect(const Frame& frame, std::span<std::uint64_t> features) const override {
    std::ranges::transform(frame.flights, features.begin(),
                           [](const Flight& flight) { return flight.pixels > 0 ? 1U : 0U; });
  }

  void move(Frame& frame) override {
    const Airspace::Collisions collisions = airspace_.fly_to(frame);
    tell_poses(frame);
    log_.seconds = frame.step * physics_.step_time;
    for (std::size_t i = 0; i < frame.size(); ++i) {
      const auto [x, y, z] = frame.flights[i].position;
      log_.astray +=
          std::hypot(x - frame.cells[i].x, y + frame.cells[i].y, z - physics_.height_of(i)) > 0.5
              ? 1
              : 0;
    }
    for (const auto& [other, agent] : collisions) {
      frame.flights[agent - 1].collisions.push_back(other);
      if (other != 0) {
        frame.flights[other - 1].collisions.push_back(agent);
      }
      if (log_.collisions++ == 0) {
        log_.first_collision = fmt::format(
            "agent {} hit {} on its way to step {}", agent,
            other == 0 ? "the floor, a wall or a box" : fmt::format("agent {}", other), frame.step);
      }
    }
  }

  std::optional<FlightLog> log() const override { return log_; }

private:
  void develop(Frame& frame, std::size_t i, Pictures pictures) {
    Flight& flight = frame.flights[i];
    const cv::Mat& picture = camera_.expose(ideal_, Draws{scenario_.seed},
                                            {Purpose::pixel_noise, frame.step, frame.peer(i).id});
    if (const std::optional<Patch> patch = classifier_.find(picture, least_pixels(i))) {
      flight.pixels = static_cast<std::uint32_t>(patch->pixels);
      flight.centre = {patch->centre.x, patch->centre.y};
    }
    keep(picture, pictures, flight);
  }

  void tell_poses(Frame& frame) const {
    frame.flights.resize(frame.size());
    for (std::size_t i = 0; i < frame.size(); ++i) {
      frame.flights[i] = airspace_.flight_of(i);
    }
  }

  /// A quarter of what a box would cover from the robot's height, which noise alone rarely gives.
  double least_pixels(std::size_t i) const {
    const CameraSettings& settings = physics_.camera;
    const double side = camera_.focal_length() * box_side / physics_.height_of(i);
    return std::max(
        std::min<double>(side, settings.width) * std::min<double>(side, settings.height) / 4, 1.0);
  }

  Sight judge(Cell cell, std::size_t i, bool seen) const {
    if (features_on(scenario_, cell) == 0) {
      return seen ? Sight::false_positive : Sight::empty;
    }
    if (seen) {
      return Sight::detected;
    }
    return airspace_.is_hidden(i, cell) ? Sight::occluded : Sight::missed;
  }

  static void keep(const cv::Mat& picture, Pictures pictures, Flight& flight) {
    constexpr double thumbnail_side = 180;
    if (pictures >= Pictures::thumbnails) {
      cv::Mat small;
      const double scale = std::min(thumbnail_side / std::max(picture.cols, picture.rows), 1.0);
      cv::resize(picture, small, {}, scale, scale, cv::INTER_AREA);
      flight.thumbnail = to_jpeg(small, 70);
    }
    if (pictures == Pictures::frames) {
      flight.frame = to_jpeg(picture, 85);
    }
  }

  const Scenario& scenario_;
  const Physics& physics_;
  Camera camera_;
  Scene scene_;
  Airspace airspace_;
  Renderer renderer_;
  Classifier classifier_;
  cv::Mat ideal_;
  FlightLog log_;
};

} // namespace

/// The caller owns them.
extern "C" [[gnu::visibility("default")]] Bodies* covey_physics(const Scenario& scenario) {
  cv::setNumThreads(0); // Sweeps have their own threads, and a hunt forks.
  return new Quadrotors{scenario};
}

} // namespace covey
