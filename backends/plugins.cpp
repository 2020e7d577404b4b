#include "backends/plugins.hpp"

#include <dlfcn.h>

#include <boost/algorithm/string/case_conv.hpp>
#include <fmt/core.h>

#include "model/world/detector.hpp"
#include "util/errors.hpp"
#include "util/install_paths.hpp"

namespace covey {

void* load_plugin(std::string_view name, std::string_view need) {
  const std::optional<std::filesystem::path> file = plugin_path(name);
  if (!file) {
    throw InputError(
        fmt::format("{}, which this build of Covey lacks; get it with `./dev build {}`, "
                    "or with CMake's -DCOVEY_{}=ON",
                    need, name, boost::to_upper_copy(std::string{name})));
  }
  // Global, since MPI's plug-ins, and MuJoCo for OpenGL, look for symbols there.
  void* library = dlopen(file->c_str(), RTLD_NOW | RTLD_GLOBAL);
  void* entry =
      library == nullptr ? nullptr : dlsym(library, fmt::format("covey_{}", name).c_str());
  if (entry == nullptr) {
    throw InputError(fmt::format("{}, which does not load: {}; `./dev build {}` installs what it "
                                 "needs",
                                 need, dlerror(), name));
  }
  return entry;
}

void register_physics_plugin() {
  register_physics([](const Scenario& scenario) {
    const auto make = reinterpret_cast<Aircraft* (*)(const Scenario&)>(
        load_plugin("physics", "world.physics needs the optional physics"));
    return std::unique_ptr<Aircraft>{make(scenario)};
  });
}

} // namespace covey
