#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "model/scenario.hpp"

namespace covey {

/// The most cells for which equations are solved.
inline constexpr std::size_t most_solved_cells = 300'000;

/// The most transitions in a chain over several agents.
inline constexpr double most_transitions = 10'000'000;

struct Spread {
  double mean = 0;
  double sd = 0;
};

/// The steps until one walker is first on a cell of a feature.
struct Reaching {
  Spread from_anywhere;        ///< From a uniformly drawn cell.
  std::vector<double> by_cell; ///< As `Analysis::cells`.
};

/// The chain whose state is every agent's cell.
struct Composite {
  std::uint64_t states = 0;
  std::uint64_t transitions = 0;
  bool irreducible = false;
  std::uint32_t period = 0;
  double chance_of_contact = 0;     ///< That some two agents are in contact, in the long run.
  std::optional<double> first_find; ///< Mean steps until some agent is on some feature.
};

/// Exact figures of the built-in walk. What is missing has a sentence in `left_out`.
struct Analysis {
  std::uint32_t regions = 0;
  /// The indices of the cells of the largest region in which agents start. All else is about these.
  std::vector<std::uint32_t> cells;
  std::uint64_t transitions = 0;
  std::uint32_t period = 0;
  std::vector<double> stationary;
  std::optional<double> spectral_gap;
  std::vector<std::optional<Reaching>> reaching; ///< By feature.
  std::optional<double> meeting; ///< Mean steps until two walkers are in contact, from anywhere.
  std::optional<Spread> without_links; ///< The consensus time if no message ever arrived.
  std::optional<Composite> composite;
  std::vector<std::string> left_out;
};

Analysis analyze(const Scenario& scenario);

/// Why the chain over that many agents is too large, or nothing.
std::optional<std::string> too_large(const Analysis& analysis, std::uint32_t agents);

/// Calls `take` with each entry of the transition matrix of that many agents, row by row.
void each_transition(const Scenario& scenario, const Analysis& analysis, std::uint32_t agents,
                     const std::function<void(std::int64_t from, std::int64_t to, double)>& take);

/// The regions in which a scenario's agents may start, as `Regions` numbers them.
std::vector<std::uint32_t> starting_regions(const Scenario& scenario, const Regions& regions);

} // namespace covey
