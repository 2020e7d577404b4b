#pragma once

#include "config/yaml/node.hpp"
#include "model/services.hpp"
#include "util/remarks.hpp"

namespace covey {

/// The robots that run some services together.
struct ComposeGroup {
  std::string name;
  std::uint32_t count = 1;
  std::vector<Service> services; ///< By their names.
  ServiceNetwork network;
};

struct ComposeRequest {
  std::string path;
  bool is_one_robot =
      false; ///< Otherwise each service is a group, with those that share its network.
  std::vector<std::string> ignored_keys;
};

/// The groups of a file that Compose has resolved, by their names. Throws `InputError`.
std::vector<ComposeGroup> groups_of_compose_file(const Node& resolved,
                                                 const ComposeRequest& request, Remarks& remarks);

} // namespace covey
