#include "model/world/swarm_functions.hpp"

#include <fmt/core.h>

#include "util/errors.hpp"

namespace covey {

namespace {

template <class Function>
auto call_on(const Function* function, std::string_view what, const std::string& name,
             const Snapshot& snapshot) {
  if (function == nullptr) {
    throw RunError(
        fmt::format("this program has no {} \"{}\"; use the one that registers it", what, name));
  }
  Swarm swarm{snapshot.step};
  swarm.agents.reserve(snapshot.size());
  for (std::size_t i = 0; i < snapshot.size(); ++i) {
    swarm.agents.push_back({snapshot.peer(i).id, snapshot.cells[i], snapshot.up(i),
                            snapshot.state(i), snapshot.vars_of(i)});
  }
  try {
    return (*function)(swarm);
  } catch (const std::exception& error) {
    throw RunError(fmt::format("the {} {} failed at step {}: {}; it may read a var that an agent "
                               "lacks, as a crashed one does",
                               what, name, snapshot.step, error.what()));
  }
}

} // namespace

FunctionRegistry<Invariant>& invariant_registry() {
  static FunctionRegistry<Invariant> registry;
  return registry;
}

FunctionRegistry<Metric>& metric_registry() {
  static FunctionRegistry<Metric> registry;
  return registry;
}

std::optional<Complaint> call_invariant(const std::string& name, const Snapshot& snapshot) {
  return call_on(invariant_registry().find(name), "invariant", name, snapshot);
}

double call_metric(const std::string& name, const Snapshot& snapshot) {
  return call_on(metric_registry().find(name), "metric", name, snapshot);
}

} // namespace covey
