#pragma once

#include <functional>
#include <ostream>
#include <string>
#include <vector>

#include "model/world/world.hpp"

namespace covey::test {

using Settings = std::vector<std::string>;

/// The paper's scenario, changed as --set would.
Scenario paper(const Settings& settings = {});

/// `count` agents that share the only cell, which is a feature's, for that many steps.
Scenario huddle(int count, int steps, const Settings& settings = {});

struct Recording {
  Result result;
  std::vector<Snapshot> snapshots;
};

/// Runs on the direct backend.
Result run(const Scenario& scenario, std::vector<RunObserver*> observers = {});
Recording record(const Scenario& scenario);

/// Whether every message is accounted for.
bool balances(const Result& result);

/// For each fault kind, a fault that fires in `busy`.
const std::vector<std::string>& sample_faults();

/// Six agents with many contacts and readings, for 60 steps.
Scenario busy(const Settings& settings = {});

/// Controllers on each kind of network: 1 and 2 on a wire, 3 to 6 roaming behind its access points,
/// 7 to 11 on ad hoc Wi-Fi, and 12 to 14 on a shared channel.
Scenario site(const Settings& settings = {});

/// A list of up to six faults of any kind, aim and window, for `busy`.
std::string random_faults(std::uint64_t seed);

/// The text of the `InputError` that `work` throws, or "no error".
std::string error_of(const std::function<void()>& work);

/// Whether `hits` of `trials` lies within four standard errors of chance `p`.
bool plausible(std::uint64_t hits, std::uint64_t trials, double p);

} // namespace covey::test

/// Checks that a text holds a part, and shows both if it does not.
#define CHECK_HAS(text, part)                                                                      \
  do {                                                                                             \
    const std::string whole_text{text};                                                            \
    const std::string wanted_part{part};                                                           \
    INFO(whole_text, "\nshould hold: ", wanted_part);                                              \
    CHECK(whole_text.find(wanted_part) != std::string::npos);                                      \
  } while (false)
