#pragma once

#include <atomic>
#include <chrono>

#include "model/direct.hpp"
#include "programs/programs.hpp"

namespace covey {

/// Throws `InputError` unless the direct backend can run the scenario. `command` is for the error.
void require_direct(const Scenario& scenario, std::string_view command);

/// The cores that this process may use.
unsigned usable_cores();

/// Makes one run of a scenario after another on the direct backend, in the same memory, without
/// a digest.
class Runner {
public:
  /// A run is given up once `stop` is set, which must outlive this. `patience` is for one answer
  /// of a program.
  Runner(Scenario scenario, std::chrono::milliseconds patience, const std::atomic<bool>& stop);

  /// The world after that run, until the next call. Null if it was given up.
  const World* run(std::uint64_t seed);

  /// The faults of the runs to come.
  std::vector<Fault>& faults() { return scenario_.faults; }

private:
  const std::atomic<bool>& stop_;
  Scenario scenario_;
  Programs programs_;
  World world_;
  Direct direct_;
};

} // namespace covey
