#include "cli/optional_parts.hpp"

#include <dlfcn.h>

#include <boost/algorithm/string/case_conv.hpp>
#include <fmt/core.h>

#include "cli/own_files.hpp"
#include "model/bodies.hpp"
#include "model/errors.hpp"

namespace covey {

void* load_optional_part(std::string_view name, std::string_view need) {
  const std::optional<std::filesystem::path> file = own_optional_part(name);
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

void offer_physics() {
  register_physics([](const Scenario& scenario) {
    const auto make = reinterpret_cast<Bodies* (*)(const Scenario&)>(
        load_optional_part("physics", "world.physics needs the optional physics"));
    return std::unique_ptr<Bodies>{make(scenario)};
  });
}

} // namespace covey
