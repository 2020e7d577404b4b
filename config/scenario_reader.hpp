#pragma once

#include <deque>
#include <memory>
#include <string>
#include <vector>

#include "config/yaml/value.hpp"
#include "model/scenario.hpp"
#include "util/remarks.hpp"

namespace covey {

class ServiceLoader;
struct FailureNote;

/// A checked scenario, and what its user should know before it runs.
struct CheckedScenario {
  Scenario scenario;
  Remarks remarks;
};

/// Parses a scenario file, or makes one for a Compose file, and applies `KEY=VALUE` overrides.
/// Throws `InputError`.
Node load_overridden(const std::string& path, const std::vector<std::string>& overrides);

/// The same for the text of such a file.
Node parse_overridden(const std::string& text, const std::string& path,
                      const std::vector<std::string>& overrides);

/// Loads a file, and checks it as well.
CheckedScenario load_scenario(const std::string& path,
                              const std::vector<std::string>& overrides = {});

/// Checks a parsed scenario. `path` gives its default name and its maps' folder. With `grid`, that
/// is the world, `movements` stand for its movement files, and no file is opened. Throws
/// `InputError`.
CheckedScenario read_scenario(const Node& root, const std::string& path,
                              std::shared_ptr<const Grid> grid = nullptr,
                              std::deque<Tracks> movements = {});

/// The same with a loader that has settings of its own, or serves several scenarios.
CheckedScenario read_scenario(const Node& root, const std::string& path, ServiceLoader& loader);

/// Reads one fault, for a scenario that has been read. Throws `InputError`.
Fault read_fault(const Value& value, const Scenario& scenario);

/// The same for a saved failure's `failure`.
FailureNote read_failure_note(const Value& value, const Scenario& scenario);

/// Whether a key may stand at the top of a scenario.
bool is_scenario_key(std::string_view key);

} // namespace covey
