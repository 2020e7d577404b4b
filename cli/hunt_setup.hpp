#pragma once

#include "cli/arguments.hpp"
#include "cli/output/status_line.hpp"
#include "config/yaml/node.hpp"
#include "studies/hunt/hunt.hpp"

namespace covey {

/// The arguments' scenario as hunts judge it: a program that crashes has failed, unless the
/// scenario says that it may. Throws `InputError`.
struct HuntedScenario {
  HuntedScenario(const Arguments& arguments, std::string_view command);

  Scenario scenario;
  Node root;
  bool was_made_strict = false; ///< Whether that was added to the file's expectations.
};

/// Warns of a plan that cannot give what its user hopes for.
void mention_plan(const Scenario& scenario);

/// What `covey run` needs to repeat a failure, each option after a blank.
std::string repeat_options(const Arguments& arguments, const Scenario& scenario,
                           const Failure& failure);

/// Holds a hunt to --runs, --time and --shrink-time, and tells the user how far it is.
class HuntBudget {
public:
  /// `scenario` must outlive this.
  HuntBudget(const Arguments& arguments, const Scenario& scenario);

  const SearchOptions& options() const { return options_; }
  bool is_leader() const;
  /// It must not outlive this.
  HuntListener listener();
  double seconds() const;
  bool was_interrupted() const { return was_interrupted_; } ///< During the search.
  /// Wipes the progress from the terminal.
  void finish() { line_.reset(); }

private:
  bool goes_on(const HuntProgress& progress);
  bool goes_on_shrinking(const HuntProgress& progress);

  const Scenario& scenario_;
  std::optional<std::chrono::milliseconds> time_;
  std::optional<std::chrono::milliseconds> shrink_time_;
  bool is_campaign_;
  SearchOptions options_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  std::optional<StatusLine> line_;
  std::uint64_t shrinking_run_ = 0;
  double shrinking_until_ = 0; ///< In seconds since the start.
  bool was_interrupted_ = false;
};

} // namespace covey
