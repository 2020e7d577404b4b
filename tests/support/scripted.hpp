#pragma once

#include <fmt/core.h>

#include "backends/direct/direct.hpp"
#include "config/overrides.hpp"
#include "config/scenario_reader.hpp"
#include "tests/support/scenarios.hpp"

namespace covey::test {

/// A controller's step, given what it was told at its start.
using Script = std::function<void(const Start&, const Observation&, Action&)>;

/// Gives every agent a script in place of its controller.
class Scripted final : public ControllerSource {
public:
  explicit Scripted(Script script) : script_(std::move(script)) {}

  std::unique_ptr<Controller> make(const Boot& /*boot*/, Step /*step*/) override {
    return std::make_unique<Follower>(script_);
  }

private:
  struct Follower final : Controller {
    explicit Follower(const Script& given) : script(given) {}
    void start(const Start& given, Action& /*action*/) override { told = given; }
    void step(const Observation& seen, Action& action) override { script(told, seen, action); }
    const Script& script;
    Start told;
  };

  Script script_;
};

/// A scenario of three agents and ten steps, changed as --set would.
inline Scenario bare(const Settings& settings = {}) {
  Node root = parse_yaml("{max_steps: 10, agents: {count: 3}}", "s.yaml");
  for (const std::string& setting : settings) {
    apply_override(root, setting, "--set");
  }
  return read_scenario(root, "s.yaml").scenario;
}

inline Result run(const Scenario& scenario, Script script) {
  World world{scenario};
  Scripted controllers{std::move(script)};
  try {
    run_direct(world, controllers);
  } catch (const RunError& error) {
    world.end(verdict_of(error));
  }
  return world.result();
}

} // namespace covey::test
