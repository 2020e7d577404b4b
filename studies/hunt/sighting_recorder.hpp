#pragma once

#include <set>
#include <unordered_map>
#include <unordered_set>

#include "studies/hunt/frame_kinds.hpp"
#include "studies/hunt/sighting.hpp"
#include "studies/hunt/trial_executor.hpp"

namespace covey {

/// Notes what each of some trials shows. It leaves out who did it and which numbers they used, so
/// that two runs differ only where their course does.
class SightingRecorder final : public TrialObserver {
public:
  /// It follows each trial up to step `last`.
  SightingRecorder(std::size_t trials, Step last) : results_(trials), last_(last) {}

  Sightings of(std::size_t trial);

  void begin_trial(std::uint64_t index) override;
  void end_trial(const World& world) override;
  void between_steps(World& world) override { world_ = &world; }
  MessageDetail wants_messages() const override { return MessageDetail::payloads; }
  void on_snapshot(const Snapshot& snapshot) override;

private:
  /// One run's, in memory that can be shared.
  struct Result {
    Result() {} // NOLINT(modernize-use-equals-default): that would touch every page.

    std::uint32_t count = 0;
    Sightings::Nearest nearest;
    union {
      std::array<Sighting, 1280> room;
    };
  };

  struct AgentState {
    Params vars;
    std::vector<double> values;
    std::string disk;
    bool has_saved = false; ///< At the step before.
    std::uint64_t role = 0; ///< A hash of its vars, but for their numbers, and its last line.
    std::uint64_t last_line = 0;
    std::uint32_t disk_calls = 0;
    std::uint64_t last_disk_call = 0;
    std::uint64_t history = 0; ///< Whether it has crashed or paused.
    std::uint64_t got = 0;     ///< A hash of what it received at the step before,
    Sighting got_from;         ///< and one of those messages.
    std::set<std::pair<std::uint64_t, AgentId>>
        lost; ///< Kinds whose last to that peer was dropped.
  };

  struct InFlight {
    Shape shape;
    Sighting where;
  };

  void note(Sighting::Level level, std::uint64_t key, Sighting where);
  void see_changes(const Snapshot& snapshot, std::size_t i);
  void see_change(const Snapshot& snapshot, std::uint64_t key, const Sighting& where);
  void see_disk_calls(const Snapshot& snapshot);
  void see_sent(const Snapshot& snapshot);
  void see_delivered(const Snapshot& snapshot);
  std::uint64_t swarm_state(const Snapshot& snapshot) const;

  Shared<Result> results_;
  Step last_;
  const World* world_ = nullptr;
  Result* result_ = nullptr;
  std::unordered_set<std::uint64_t> seen_;
  std::vector<AgentState> agents_;
  std::vector<std::uint64_t> deeds_; ///< By agent: a hash of what it changed and sent at this step.
  FrameKinds frames_;
  std::map<MessageId, InFlight> in_flight_;
  std::unordered_map<std::uint64_t, double> last_numbers_; ///< By link and kind.
};

} // namespace covey
