#pragma once

#include <string>

#include "config/yaml/value.hpp"
#include "model/controllers/registry.hpp"
#include "model/scenario.hpp"

namespace covey {

/// Where a scenario comes from.
struct Origin {
  std::string folder;  ///< Programs' folders count from here.
  bool stored = false; ///< A trace holds it, so it may name another program's controllers.
};

/// Reads a group's `controller` and `params` into `group`, for a swarm of that size.
const ControllerType& read_controller(const Fields& fields, std::uint32_t swarm,
                                      const Origin& origin, Group& group);

/// Reads a group's `image` and `command` into `group`. Behind the kernel's radio those stand in for
/// a controller.
void read_container(const Fields& fields, bool in_kernel, Group& group);

/// Whether Docker could take this for an image, and for nothing else.
bool is_image_name(std::string_view text);

/// Reads `{exec: [WORD, ...], folder: PATH}`. The folder that it gives is absolute.
ExecCommand read_program(const Value& value, const std::string& folder);

} // namespace covey
