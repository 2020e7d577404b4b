#pragma once

#include <optional>
#include <string>

#include "model/world/digest.hpp"
#include "model/world/world.hpp"
#include "trace/differences.hpp"
#include "trace/trace_reader.hpp"

namespace covey {

/// Where a run first leaves its trace.
struct Difference {
  Step step = 0;
  std::string what;
};

/// Steers a new run of a trace's scenario: makes the trace's live changes at their steps, compares
/// every snapshot, and stops at the first difference or where the trace broke off.
class Replay final : public RunObserver {
public:
  /// `trace` must outlive this. Throws `InputError` if it holds no step.
  explicit Replay(TraceReader& trace, const RunNames& names = {});

  MessageDetail wants_messages() const override { return trace_.detail(); }
  bool wants_calls() const override { return trace_.has_calls(); }

  void between_steps(World& world) override;
  bool may_change_faults() const override { return next_change_ < trace_.changes().size(); }
  void on_snapshot(const Snapshot& snapshot) override;
  std::optional<std::string> wants_stop(const World& world) override;

  /// For a run that has ended by its own rules, or that this has stopped.
  std::optional<Difference> difference() const;

  /// Whether it was this that ended the run.
  bool stopped_run() const { return stopped_run_; }

  /// The first and last steps that were equal, and the run's digest up to there.
  std::pair<Step, Step> steps_matched() const { return {first_step_, last_step_}; }
  std::string digest() const { return digest_.hex(); }

private:
  TraceReader& trace_;
  RunNames names_;
  Snapshot expected_;
  bool has_expected_ = false;
  bool stopped_run_ = false;
  std::size_t next_change_ = 0;
  Step first_step_ = 0;
  Step last_step_ = 0;
  Digest digest_;
  std::optional<Difference> difference_;

  /// It only explains a difference. Calls on the host's files may differ without any effect.
  std::optional<std::string> first_other_call_;
};

} // namespace covey
