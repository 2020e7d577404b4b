#pragma once

#include "model/world/world.hpp"
#include "process/shared_memory.hpp"
#include "util/json.hpp"
#include <array>
#include <cstdint>
#include <string>
#include <vector>

namespace covey {

/// In how many runs one expectation or assertion has held, broken, or not been reached.
struct PropertyTally {
  std::string name;
  bool is_goal = false; ///< As in `Property`.
  std::uint64_t held = 0;
  std::uint64_t broke = 0;
  std::uint64_t unreached = 0;

  /// Whether it is a `Property`, whose name quotes a pattern or a message.
  bool is_quoted() const { return name.ends_with('\''); }
  bool was_reached() const { return held + broke > 0; }
  bool is_unmet() const { return is_goal && !was_reached(); }
  std::string unmet_text() const {
    return "no run reached " + name + ", so the hunt has not tested that";
  }
};

Json json_of(const PropertyTally& tally);

/// Those figures for some runs, in memory that can be shared or sent.
class PropertyCounts {
public:
  /// Takes a run that has ended.
  void add(const World& world);
  void add(const PropertyCounts& other);

  /// All that the scenario expects and its programs have asserted, by name, after that many runs.
  std::vector<PropertyTally> tallies(const Scenario& scenario, std::uint64_t runs) const;

  /// Whether there were more than it has room for.
  bool is_full() const { return size_ == entries_.size(); }

private:
  struct Entry {
    FixedText<240> name{};
    std::uint64_t hash = 0;
    bool is_goal = false;
    std::uint64_t held = 0;
    std::uint64_t broke = 0;
  };

  void count(const std::string& name, bool is_goal, std::uint64_t held, std::uint64_t broke);

  std::uint64_t passed_ = 0;
  std::size_t size_ = 0;
  std::array<Entry, limits::properties> entries_;
};

} // namespace covey
