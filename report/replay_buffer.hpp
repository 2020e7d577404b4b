#pragma once

#include "model/world/contacts.hpp"
#include "model/world/run_observer.hpp"
#include "report/replay_step.hpp"
#include "report/robot_record.hpp"
#include "report/story/story_record.hpp"

namespace covey {

/// Keeps a run as steps, in bounded memory: a run that outgrows it loses every second one, again
/// and again. The first step and the latest always stay.
class ReplayBuffer final : public RunObserver {
public:
  /// `scenario` must outlive this.
  /// Without `has_log`, as in an old trace, it keeps no messages.
  explicit ReplayBuffer(const Scenario& scenario, bool has_log = true);

  void on_snapshot(const Snapshot& snapshot) override;
  Pictures wants_pictures() const override { return Pictures::thumbnails; }

  MessageDetail wants_messages() const override {
    return story_ ? MessageDetail::payloads : MessageDetail::none;
  }

  /// Whether the steps have their messages. The earliest lose them first, when there are too many.
  bool keeps_messages() const { return keeps_messages_; }
  Step messages_from() const { return messages_from_; }

  const std::optional<RobotRecord>& robots() const { return robots_; }
  /// None for a crowd of controllers.
  const std::optional<StoryRecord>& story() const { return story_; }
  const Scenario& scenario() const { return scenario_; }
  const ReplaySteps& steps() const { return steps_; }

  /// There is an entry for each step that this divides.
  Step stride() const { return stride_; }

  /// How many agents the steps show.
  std::uint32_t agents() const { return agents_; }

  /// Over all steps and agents.
  std::uint64_t delivered() const { return delivered_; }
  std::uint64_t dropped() const { return dropped_; }

  /// Doubles the stride. False if only the first and the latest step are left.
  bool thin();

private:
  void add_powers(const Snapshot& snapshot, ReplayStep& step) const;
  void add_texts(const Snapshot& snapshot, ReplayStep& step) const;
  void forget_early_messages();
  void add_links(const Snapshot& snapshot, ReplayStep& step);

  const Scenario& scenario_;
  Contacts contacts_; ///< For snapshots without peers.
  Lists<Peer> peers_;
  std::uint32_t agents_;
  bool keeps_messages_;
  std::size_t message_bytes_ = 0;
  Step messages_from_ = 0;
  ReplaySteps steps_;
  std::optional<RobotRecord> robots_;
  std::optional<StoryRecord> story_;
  Step stride_ = 1;
  std::size_t bytes_ = 0;
  std::uint64_t delivered_ = 0;
  std::uint64_t dropped_ = 0;
};

} // namespace covey
