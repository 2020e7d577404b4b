#pragma once

#include <algorithm>
#include <map>
#include <set>
#include <vector>

#include "studies/sweep/table_writer.hpp"

namespace covey {

/// Tells a controller that cannot start, which says nothing about the scenario, from one that
/// fails in some runs. Until it can, it holds their rows back, since --resume would keep them.
class StartupFailures {
public:
  static constexpr std::uint64_t first_runs = 5; ///< A cell's first runs.

  /// Whether it holds these runs back.
  bool take(const BatchResult& made) {
    const auto broke_at_once = [](const RunRecord& run) {
      return run.outcome == Outcome::error && run.steps == 0;
    };
    for (std::size_t i = 0; i < made.records.size() && made.batch.first + i < first_runs; ++i) {
      if (broke_at_once(made.records[i]) && ++counts_[made.batch.variant] == first_runs) {
        hopeless_.insert(made.batch.variant);
      }
    }
    if (!std::ranges::all_of(made.records, broke_at_once)) {
      return false;
    }
    held_.push_back(made);
    return true;
  }

  bool hopeless() const { return !hopeless_.empty(); }

  void release(TableWriter& table) const {
    for (const BatchResult& made : held_) {
      if (!hopeless_.contains(made.batch.variant)) {
        table.append(made);
      }
    }
  }

private:
  std::map<std::uint64_t, std::uint64_t> counts_; ///< By variant.
  std::set<std::uint64_t> hopeless_;
  std::vector<BatchResult> held_;
};

} // namespace covey
