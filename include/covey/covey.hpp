#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "covey/controller.hpp"
#include "covey/swarm.hpp"

/// A `covey` program of your own, with your controllers beside the built-in ones:
///
///     int main(int argc, char** argv) {
///       covey::add_controller<Mine>("mine", {{"gain", 0.5}});
///       return covey::run_program(argc, argv);
///     }
namespace covey {

/// Lets scenarios name a controller. With `defaults`, those are all the parameters that it takes,
/// and a scenario's are checked against them; without, any are passed on. Call it before
/// `run_program`. Throws `std::invalid_argument` if the name is taken.
[[gnu::visibility("default")]] void
add_controller(std::string name, std::function<std::unique_ptr<Controller>()> make,
               std::optional<Params> defaults = std::nullopt);

template <class Type>
void add_controller(std::string name) {
  add_controller(std::move(name), [] { return std::make_unique<Type>(); });
}

template <class Type>
void add_controller(std::string name, Params defaults) {
  add_controller(
      std::move(name), [] { return std::make_unique<Type>(); }, std::move(defaults));
}

/// Lets scenarios name a function, under `expect.always` and `expect.at_end`, or under `metrics`.
/// Call these before `run_program`. They throw `std::invalid_argument` if the name is taken.
[[gnu::visibility("default")]] void add_invariant(const std::string& name, Invariant invariant);
[[gnu::visibility("default")]] void add_metric(const std::string& name, Metric metric);

/// The whole `covey` command line. Returns the exit status.
[[gnu::visibility("default")]] int run_program(int argc, char** argv);

} // namespace covey
