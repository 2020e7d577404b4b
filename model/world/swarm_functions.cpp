#include "model/world/swarm_functions.hpp"

#include <fmt/core.h>

#include "util/errors.hpp"

namespace covey {

namespace {

PythonFunctions& (*python_functions)() = nullptr;

template <class Function, class InPython>
auto call_on(const FunctionRegistry<Function>& registry, InPython in_python, std::string_view what,
             const SwarmFunction& named, const Snapshot& snapshot) {
  const Function* function = named.python ? nullptr : registry.find(named.name);
  if (named.python ? python_functions == nullptr : function == nullptr) {
    throw RunError(fmt::format("this program has no {} \"{}\"; use the one that registers it", what,
                               named.name));
  }
  Swarm swarm{snapshot.step};
  swarm.agents.reserve(snapshot.size());
  for (std::size_t i = 0; i < snapshot.size(); ++i) {
    swarm.agents.push_back({snapshot.peer(i).id, snapshot.cells[i], snapshot.up(i),
                            snapshot.state(i), snapshot.vars_of(i)});
    if (const std::optional<Point> position = snapshot.position(i)) {
      swarm.agents.back().position = xyz_of(*position);
      swarm.agents.back().velocity = xyz_of(snapshot.velocities[i]);
    }
  }
  try {
    return named.python ? (python_functions().*in_python)(*named.python, swarm)
                        : (*function)(swarm);
  } catch (const std::exception& error) {
    throw RunError(fmt::format(
        "the {} {} failed at step {}: {}{}", what, named.name, snapshot.step, error.what(),
        named.python ? "" : "; it may read a var that an agent lacks, as a crashed one does"));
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

void register_python_functions(PythonFunctions& (*source)()) { python_functions = source; }

std::optional<Complaint> call_invariant(const SwarmFunction& function, const Snapshot& snapshot) {
  return call_on(invariant_registry(), &PythonFunctions::check, "invariant", function, snapshot);
}

double call_metric(const SwarmFunction& function, const Snapshot& snapshot) {
  return call_on(metric_registry(), &PythonFunctions::measure, "metric", function, snapshot);
}

} // namespace covey
