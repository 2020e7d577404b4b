#pragma once

#include "config/compose/compose_file.hpp"
#include "images/cache.hpp"
#include "model/scenario.hpp"

namespace covey {

/// Gives robots their services, from Compose files and images. It reads each of those once, however
/// many scenarios it serves. All throws `InputError` or `RunError`.
class ServiceLoader {
public:
  /// The groups of a scenario's own `compose`.
  std::vector<ComposeGroup> fleet(const std::string& path,
                                  const std::vector<std::string>& ignored_keys, Remarks& remarks);

  /// Also sets the scenario's `image_digests`, and warns where it had others.
  void load(Scenario& scenario, Remarks& remarks);

  bool only_checks = false; ///< An image that is missing is then only a warning.
  bool keeps_images =
      false; ///< Those that the scenario's digests name count, if the cache has them.

private:
  std::vector<ComposeGroup> groups_of(const ComposeRequest& request, Remarks& remarks);
  void describe(Group& group, const Scenario& scenario, Remarks& remarks);
  UnpackedImage image_for(const Service& service, const std::string& compose_file);

  std::map<std::string, Node> files_;
  std::map<std::string, UnpackedImage> images_;
};

} // namespace covey
