#include "config/keys/physics.hpp"

#include <fmt/core.h>

#include "model/limits.hpp"

namespace covey {
namespace {

void read_number(const Fields& fields, std::string_view key, double low, double high,
                 double& number) {
  if (const std::optional<Value> value = fields[key]) {
    number = value->number(low, high);
  }
}

template <std::size_t count>
void read_numbers(const std::optional<Value>& value, std::string_view wanted, double most,
                  std::array<double, count>& numbers) {
  if (!value) {
    return;
  }
  const std::vector<Value> items = value->items(wanted);
  if (items.size() != count) {
    value->refuse(wanted);
  }
  std::ranges::transform(items, numbers.begin(),
                         [&](const Value& item) { return item.number(-most, most); });
}

CameraSettings read_camera(const Value& value) {
  const Fields fields = value.fields({"width", "height", "fov", "noise", "distortion"});
  CameraSettings camera;
  for (const auto& [key, side] : {std::pair{"width", &camera.width}, {"height", &camera.height}}) {
    if (const std::optional<Value> given = fields[key]) {
      *side = given->count(32, 2048);
    }
  }
  read_number(fields, "fov", 5, 120, camera.fov);
  read_number(fields, "noise", 0, 1, camera.noise);
  read_numbers(fields["distortion"], "five numbers, as in [k1, k2, p1, p2, k3]", 10,
               camera.distortion);
  return camera;
}

} // namespace

Physics read_physics(const Value& value, const Scenario& scenario) {
  if (!value.is_map() && !value.empty()) {
    value.refuse("a map of settings, or {} for the defaults");
  }
  const Fields fields = value.fields({"step_time", "lowest", "spacing", "mass", "max_thrust",
                                      "wind", "gusts", "position_noise", "camera"});
  Physics physics;
  read_number(fields, "step_time", 0.02, 60, physics.step_time);
  read_number(fields, "lowest", 0.3, 50, physics.lowest);
  read_number(fields, "spacing", 0, 5, physics.spacing);
  read_number(fields, "mass", 0.1, 20, physics.mass);
  read_number(fields, "max_thrust", 0, 1000, physics.max_thrust);
  read_numbers(fields["wind"], "metres a second along x and y, as in [2, 0]", 30, physics.wind);
  read_number(fields, "gusts", 0, 30, physics.gusts);
  read_number(fields, "position_noise", 0, 5, physics.position_noise);
  if (const std::optional<Value> camera = fields["camera"]) {
    physics.camera = read_camera(*camera);
  }
  if (const double hover = physics.mass * Physics::gravity / 4; physics.max_thrust <= hover) {
    value.fail(
        fmt::format("cannot hover: {} kg needs {:.2f} N of each rotor, and max_thrust is {}; "
                    "raise it, or lower mass",
                    physics.mass, hover, physics.max_thrust));
  }
  if (scenario.features.size() > 1) {
    value.fail("has one target, the magenta box; keep one feature, with as many cells as you like");
  }
  if (scenario.agent_count() > limits::flying_agents ||
      scenario.grid->size() > limits::flying_cells) {
    value.fail(fmt::format("takes up to {} agents and {} cells; use fewer", limits::flying_agents,
                           limits::flying_cells));
  }
  return physics;
}

} // namespace covey
