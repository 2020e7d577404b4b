#include "config/keys/physics.hpp"

#include "config/keys/value_types.hpp"
#include "model/limits.hpp"

namespace covey {

namespace {

const Section<CameraSettings>& camera_keys() {
  static const Section<CameraSettings> keys{{
      key(&CameraSettings::width, count_type(32, 2048),
          {.name = "width", .fallback = "1080", .help = "In pixels"}),
      key(&CameraSettings::height, count_type(32, 2048),
          {.name = "height", .fallback = "720", .help = "In pixels"}),
      key(&CameraSettings::fov, number_type(5, 120),
          {.name = "fov", .fallback = "40", .help = "The field of view across, in degrees"}),
      key(&CameraSettings::noise, number_type(0, 1),
          {.name = "noise",
           .fallback = "0.07",
           .help = "A pixel's standard deviation, on a scale from 0 to 1"}),
      key(&CameraSettings::distortion,
          array_type<5>(number_type(-10, 10), "five numbers, as in [k1, k2, p1, p2, k3]"),
          {.name = "distortion",
           .fallback = "[-0.12, 0.03, 0.001, -0.0005, 0]",
           .help = "OpenCV's coefficients k1, k2, p1, p2 and k3"}),
  }};
  return keys;
}

void check_hover(const Value& value, Physics& physics, ReadContext& /*context*/) {
  if (const double hover = physics.mass * Physics::gravity / 4; physics.max_thrust <= hover) {
    value.fail(fmt::format("cannot hover: {} kg needs {:.2f} N of each rotor, and max_thrust is "
                           "{}; raise it, or lower mass",
                           physics.mass, hover, physics.max_thrust));
  }
}

const Section<Physics>& physics_keys() {
  static const Section<Physics> keys{
      {
          key(&Physics::step_time, number_type(0.02, 60),
              {.name = "step_time", .fallback = "2", .help = "Seconds of flight for each step"}),
          key(&Physics::lowest, number_type(0.3, 50),
              {.name = "lowest", .fallback = "1", .help = "The height of agent 1, in metres"}),
          key(&Physics::spacing, number_type(0, 5),
              {.name = "spacing",
               .fallback = "0.5",
               .help = "How much higher each further agent flies, in metres"}),
          key(&Physics::mass, number_type(0.1, 20),
              {.name = "mass", .fallback = "0.8", .help = "In kilograms"}),
          key(&Physics::max_thrust, number_type(0, 1000),
              {.name = "max_thrust", .fallback = "5", .help = "Of one rotor, in newtons"}),
          key(&Physics::wind,
              array_type<2>(number_type(-30, 30), "metres a second along x and y, as in [2, 0]"),
              {.name = "wind", .fallback = "[0, 0]", .help = "Metres a second along x and y"}),
          key(&Physics::gusts, number_type(0, 30),
              {.name = "gusts",
               .fallback = "0",
               .help = "The wind's standard deviation, in metres a second"}),
          key(&Physics::position_noise, number_type(0, 5),
              {.name = "position_noise",
               .fallback = "0",
               .help = "The standard deviation of the autopilot's position, in metres"}),
          key(&Physics::camera, section_type(camera_keys()),
              {.name = "camera",
               .fallback = "{}",
               .help = "The camera, which looks straight down"}),
      },
      check_hover};
  return keys;
}

} // namespace

ValueType<Physics> physics_type() {
  ValueType<Physics> type = section_type(physics_keys());
  type.read = [read = type.read](const Value& value, ReadContext& context) {
    if (!value.is_map() && !value.empty()) {
      value.refuse("a map of settings, or {} for the defaults");
    }
    return read(value, context);
  };
  return type;
}

void check_physics_fits(const Value& physics, const Scenario& scenario) {
  if (scenario.features.size() != 1) {
    physics.fail(
        "has one target, the magenta box; give one feature, with as many cells as you like");
  }
  if (scenario.agent_count() > limits::flying_agents ||
      scenario.grid->size() > limits::flying_cells) {
    physics.fail(fmt::format("takes up to {} agents and {} cells; use fewer", limits::flying_agents,
                             limits::flying_cells));
  }
}

} // namespace covey
