#pragma once

#include <map>
#include <stdexcept>

#include "covey/swarm.hpp"
#include "model/scenario.hpp"
#include "model/world/snapshot.hpp"

namespace covey {

/// Users' C++ functions of the whole swarm, by the names that scenarios give them.
template <class Function>
class FunctionRegistry {
public:
  void add(const std::string& name, Function function) {
    if (!functions_.emplace(name, std::move(function)).second) {
      throw std::invalid_argument("the name \"" + name + "\" is taken; choose another");
    }
  }

  /// Null if there is none.
  const Function* find(const std::string& name) const {
    const auto found = functions_.find(name);
    return found == functions_.end() ? nullptr : &found->second;
  }

  std::vector<std::string_view> names() const {
    std::vector<std::string_view> all;
    all.reserve(functions_.size());
    for (const auto& entry : functions_) {
      all.push_back(entry.first);
    }
    return all;
  }

private:
  std::map<std::string, Function> functions_;
};

FunctionRegistry<Invariant>& invariant_registry();
FunctionRegistry<Metric>& metric_registry();

/// Calls users' Python functions. Both throw `RunError`.
class PythonFunctions {
public:
  virtual ~PythonFunctions() = default;
  virtual std::optional<Complaint> check(const ExecCommand& invariant, const Swarm& swarm) = 0;
  virtual double measure(const ExecCommand& metric, const Swarm& swarm) = 0;
};

/// `source` gives those of the calling thread.
void register_python_functions(PythonFunctions& (*source)());

/// These call a function on a snapshot. They throw `RunError` if there is none of that name, or if
/// it throws.
std::optional<Complaint> call_invariant(const SwarmFunction& function, const Snapshot& snapshot);
double call_metric(const SwarmFunction& function, const Snapshot& snapshot);

} // namespace covey
