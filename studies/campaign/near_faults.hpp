#pragma once

#include "model/faults/random_stream.hpp"
#include "studies/campaign/saved_failure.hpp"
#include "studies/hunt/run_history.hpp"

namespace covey {

/// Something in a run without a failure's faults that one of them may once have been aimed at.
struct Moment {
  std::uint32_t fault = 0; ///< Among the failure's own.
  Time time{};             ///< Of a controller's message, its step stands for it.
};

/// Notes the moments in the first of some trials.
class MomentRecorder final : public TrialObserver {
public:
  /// `saved` must outlive this.
  explicit MomentRecorder(const SavedFailure& saved) : saved_(saved) {}

  /// For each fault in turn, those nearest to where it was come first.
  std::vector<Moment> all() { return {found_->room.begin(), found_->room.begin() + found_->count}; }

  void begin_trial(std::uint64_t index) override { is_first_ = index == 0; }
  MessageDetail wants_messages() const override { return MessageDetail::payloads; }
  void on_snapshot(const Snapshot& snapshot) override;
  void end_trial(const World& world) override;

private:
  struct Found {
    std::size_t count = 0;
    std::array<Moment, 1024> room;
  };

  const SavedFailure& saved_;
  bool is_first_ = false;
  RunHistory history_;
  Shared<Found> found_;
};

/// Makes lists of faults that are near a saved failure's, each with one for each of its own. None
/// ends later than both its own and `until`, since a swarm needs time to recover.
class NearFaults {
public:
  /// The first two must outlive this.
  NearFaults(const Scenario& scenario, const SavedFailure& saved, Step until,
             std::vector<Moment> moments)
      : scenario_(scenario), saved_(saved), until_(until), moments_(std::move(moments)) {}

  /// All moved alike, so that one falls on the next moment. After the last, they are stretched too.
  std::vector<Fault> next_moved(RandomStream& random);
  /// With other counts, lengths and delays.
  std::vector<Fault> varied(RandomStream& random) const;

private:
  Fault moved(const Fault& timed, Time shift, Time earlier, Time later) const;
  Time draw_margin(RandomStream& random) const;

  const Scenario& scenario_;
  const SavedFailure& saved_;
  Step until_;
  std::vector<Moment> moments_;
  std::size_t turn_ = 0;
};

} // namespace covey
