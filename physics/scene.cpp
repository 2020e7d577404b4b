#include "physics/scene.hpp"

#include <cstring>
#include <mutex>

#include <fmt/core.h>

#include "physics/airframe.hpp"
#include "util/errors.hpp"

namespace covey {
namespace {

std::string walls_xml(const Grid& grid, double height) {
  std::string xml;
  for (std::int32_t y = 0; y < grid.height(); ++y) {
    for (std::int32_t x = 0; x < grid.width(); ++x) {
      const std::int32_t first = x;
      while (x < grid.width() && !grid.is_open({x, y})) {
        ++x;
      }
      if (x > first) {
        xml +=
            fmt::format(R"(<geom type="box" pos="{} {} {}" size="{} 0.5 {}" rgba=".5 .52 .55 1"/>)",
                        (first + x - 1) / 2.0, -y, height / 2, (x - first) / 2.0, height / 2);
      }
    }
  }
  return xml;
}

std::string robot_xml(const Physics& physics, std::size_t i, const Pinhole& pinhole,
                      std::string& actuators) {
  using namespace airframe;
  constexpr double motor_lag = 0.015;
  std::string xml = fmt::format(
      R"(<body pos="0 0 {0}"><freejoint/><inertial pos="0 0 0" mass="{1}" diaginertia="{2} {3} {4}"/>)"
      R"(<camera pos="0 0 {5}" fovy="{6}"/>)"
      R"(<geom type="ellipsoid" size="{7} {7} 0.03" rgba=".2 .22 .26 1"/>)",
      physics.height_of(i), physics.mass, physics.mass * inertia[0], physics.mass * inertia[1],
      physics.mass * inertia[2], -camera_below, pinhole.fov, hull_radius);
  for (const Rotor& rotor : rotors) {
    const std::string name = fmt::format("rotor {} {} {}", i, rotor.x, rotor.y);
    xml += fmt::format(
        R"(<site name="{0}" pos="{1} {2} 0" group="5"/>)"
        R"(<geom type="capsule" fromto="0 0 0 {1} {2} 0" size="0.012" rgba=".15 .15 .15 1"/>)"
        R"(<geom type="cylinder" pos="{1} {2} 0.02" size="0.07 0.004" rgba="{3} 1"/>)",
        name, rotor.x, rotor.y, rotor.x > 0 ? ".9 .6 .1" : ".35 .5 .65");
    actuators +=
        fmt::format(R"(<general site="{}" gear="0 0 1 0 0 {}" dyntype="filter" dynprm="{}" )"
                    R"(ctrllimited="true" ctrlrange="0 {}"/>)",
                    name, rotor.spin * twist, motor_lag, physics.max_thrust);
  }
  return xml + "</body>";
}

std::string scene_xml(const Scenario& scenario, const Pinhole& pinhole) {
  const Physics& physics = scenario.physics.value();
  const std::size_t agents = scenario.agent_count();
  std::string motion = walls_xml(*scenario.grid, physics.height_of(agents) + 1);
  for (const Cell cell : scenario.features.front().cells) {
    motion +=
        fmt::format(R"(<geom type="box" pos="{0} {1} {2}" size="{3} {3} {2}" rgba="1 0 1 1"/>)",
                    cell.x, -cell.y, box_height / 2, box_side / 2);
  }
  std::string actuators;
  for (std::size_t i = 0; i < agents; ++i) {
    motion += robot_xml(physics, i, pinhole, actuators);
  }
  constexpr double longest_tick = 0.004;
  return fmt::format(
      R"(<mujoco><option timestep="{}" gravity="0 0 {}"/><size nconmax="{}" njmax="{}"/>)"
      R"(<statistic extent="1"/>)"
      R"(<visual><global offwidth="{}" offheight="{}"/><map znear="0.02" zfar="500"/>)"
      R"(<quality offsamples="0" shadowsize="0" numslices="28" numstacks="8" numquads="1"/>)"
      R"(<headlight ambient=".55 .55 .55" diffuse=".35 .35 .35" specular="0 0 0"/></visual>)"
      R"(<worldbody><geom type="plane" size="300 300 300" rgba=".62 .64 .6 1"/>{}</worldbody>)"
      R"(<actuator>{}</actuator></mujoco>)",
      physics.step_time / std::ceil(physics.step_time / longest_tick), -Physics::gravity,
      40 * agents, 160 * agents, pinhole.width, pinhole.height, motion, actuators);
}

} // namespace

Scene build_scene(const Scenario& scenario, const Pinhole& pinhole) {
  // Otherwise MuJoCo would end the process, and leave a log in the working folder. Its warnings are
  // read from its data instead.
  static std::once_flag hushed;
  std::call_once(hushed, [] {
    mju_user_error = [](const char* text) {
      throw RunError(fmt::format("MuJoCo failed: {}", text));
    };
    mju_user_warning = [](const char* /*text*/) {};
  });
  const std::string xml = scene_xml(scenario, pinhole);
  const auto files = std::make_unique<mjVFS>();
  mj_defaultVFS(files.get());
  mj_makeEmptyFileVFS(files.get(), "scene.xml", static_cast<int>(xml.size()));
  std::memcpy(files->filedata[0], xml.data(), xml.size());
  std::array<char, 500> error{};
  Scene scene{mj_loadXML("scene.xml", files.get(), error.data(), error.size()), mj_deleteModel};
  mj_deleteVFS(files.get());
  if (!scene) {
    throw RunError(fmt::format("MuJoCo refuses the scene: {}", error.data()));
  }
  return scene;
}

} // namespace covey
