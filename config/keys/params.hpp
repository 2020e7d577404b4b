#pragma once

#include "config/yaml/emitter.hpp"
#include "config/yaml/value.hpp"
#include "model/scenario.hpp"
#include "util/remarks.hpp"

namespace covey {

/// Sets a group's `params` to its controller's defaults for a swarm of that size, and to what is
/// given.
void read_params(const std::optional<Value>& given, std::uint32_t swarm, Group& group,
                 Remarks& remarks);

Node params_node(const Params& params);

} // namespace covey
