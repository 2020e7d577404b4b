#include <future>

#include <fmt/core.h>
#include <opencv2/imgproc.hpp>

#include "model/world/detector.hpp"
#include "physics/airspace.hpp"
#include "physics/camera.hpp"
#include "physics/classifier.hpp"
#include "physics/jpeg.hpp"
#include "physics/renderer.hpp"

namespace covey {
namespace {

/// Quadrotors that fly to their cells, and detect the target with a camera.
class Quadrotors final : public Aircraft {
public:
  explicit Quadrotors(const Scenario& scenario)
      : scenario_(scenario), physics_(scenario.physics.value()), camera_(physics_.camera),
        scene_(build_scene(scenario, camera_.pinhole())), airspace_(scenario, *scene_),
        renderer_(*scene_) {}

  void place(Snapshot& snapshot) override {
    log_ = {};
    airspace_.place(snapshot);
    tell_poses(snapshot);
  }

  void look(Snapshot& snapshot, Pictures pictures) override {
    // One robot's picture is developed while the next is rendered.
    std::future<void> developing = std::async(std::launch::deferred, [] {});
    for (std::size_t i = 0; i < snapshot.size(); ++i) {
      if (snapshot.status[i] == Status::running) {
        const cv::Mat& ideal = renderer_.render(airspace_.data(), i);
        developing.get();
        ideal.copyTo(ideal_);
        developing = std::async(std::launch::async, [&, i] { develop(snapshot, i, pictures); });
      }
    }
    developing.get();
    for (std::size_t i = 0; i < snapshot.size(); ++i) {
      if (Flight& flight = snapshot.flights[i]; snapshot.status[i] == Status::running) {
        flight.sight = check(snapshot.cells[i], i, flight.pixels > 0);
        ++log_.sights.at(static_cast<std::size_t>(flight.sight));
      }
    }
  }

  void detect(const Snapshot& snapshot, std::span<std::uint64_t> features) const override {
    std::ranges::transform(snapshot.flights, features.begin(),
                           [](const Flight& flight) { return flight.pixels > 0 ? 1U : 0U; });
  }

  void move(Snapshot& snapshot) override {
    const Airspace::Collisions collisions = airspace_.fly_to(snapshot);
    tell_poses(snapshot);
    log_.seconds = snapshot.step * physics_.step_time;
    for (std::size_t i = 0; i < snapshot.size(); ++i) {
      const auto [x, y, z] = snapshot.flights[i].position;
      log_.astray += std::hypot(x - snapshot.cells[i].x, y + snapshot.cells[i].y,
                                z - physics_.height_of(i)) > 0.5
                         ? 1
                         : 0;
    }
    for (const auto& [other, agent] : collisions) {
      snapshot.flights[agent - 1].collisions.push_back(other);
      if (other != 0) {
        snapshot.flights[other - 1].collisions.push_back(agent);
      }
      if (log_.collisions++ == 0) {
        log_.first_collision =
            fmt::format("agent {} hit {} on its way to step {}", agent,
                        other == 0 ? "the floor, a wall or a box" : fmt::format("agent {}", other),
                        snapshot.step);
      }
    }
  }

  FlightLog log() const override { return log_; }

private:
  void develop(Snapshot& snapshot, std::size_t i, Pictures pictures) {
    Flight& flight = snapshot.flights[i];
    const cv::Mat& picture = camera_.expose(
        ideal_, Draws{scenario_.seed}, {Purpose::pixel_noise, snapshot.step, snapshot.peer(i).id});
    if (const std::optional<Patch> patch = classifier_.find(picture, least_pixels(i))) {
      flight.pixels = static_cast<std::uint32_t>(patch->pixels);
      flight.centre = {patch->centre.x, patch->centre.y};
    }
    keep(picture, pictures, flight);
  }

  void tell_poses(Snapshot& snapshot) const {
    snapshot.flights.resize(snapshot.size());
    for (std::size_t i = 0; i < snapshot.size(); ++i) {
      snapshot.flights[i] = airspace_.flight_of(i);
    }
  }

  /// A quarter of what a box would cover from the robot's height, which noise alone rarely gives.
  double least_pixels(std::size_t i) const {
    const CameraSettings& settings = physics_.camera;
    const double side = camera_.focal_length() * box_side / physics_.height_of(i);
    return std::max(
        std::min<double>(side, settings.width) * std::min<double>(side, settings.height) / 4, 1.0);
  }

  Sight check(Cell cell, std::size_t i, bool seen) const {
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
    if (pictures == Pictures::images) {
      flight.image = to_jpeg(picture, 85);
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
extern "C" [[gnu::visibility("default")]] Aircraft* covey_physics(const Scenario& scenario) {
  cv::setNumThreads(0); // Sweeps have their own threads, and a hunt forks.
  return new Quadrotors{scenario};
}

} // namespace covey
