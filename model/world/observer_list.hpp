#pragma once

#include <algorithm>

#include "model/world/run_observer.hpp"

namespace covey {

/// Passes each call on to all of a run's observers, which must outlive it.
class ObserverList final : public RunObserver {
public:
  explicit ObserverList(std::vector<RunObserver*> observers) : observers_(std::move(observers)) {}

  void between_steps(World& world) override { each(&RunObserver::between_steps, world); }
  void while_waiting(World& world) override { each(&RunObserver::while_waiting, world); }
  void on_snapshot(const Snapshot& snapshot) override { each(&RunObserver::on_snapshot, snapshot); }
  void on_change(const FaultChange& change) override { each(&RunObserver::on_change, change); }

  bool may_change_faults() const override {
    return std::ranges::any_of(observers_, &RunObserver::may_change_faults);
  }

  bool wants_calls() const override {
    return std::ranges::any_of(observers_, &RunObserver::wants_calls);
  }

  MessageDetail wants_messages() const override {
    MessageDetail most = MessageDetail::none;
    for (const RunObserver* observer : observers_) {
      most = std::max(most, observer->wants_messages());
    }
    return most;
  }

  Pictures wants_pictures() const override {
    Pictures most = Pictures::none;
    for (const RunObserver* observer : observers_) {
      most = std::max(most, observer->wants_pictures());
    }
    return most;
  }

  std::optional<Verdict> review(Metrics& metrics) override {
    for (RunObserver* observer : observers_) {
      if (std::optional<Verdict> verdict = observer->review(metrics)) {
        return verdict;
      }
    }
    return std::nullopt;
  }

  std::optional<std::string> wants_stop(const World& world) override {
    for (RunObserver* observer : observers_) {
      if (std::optional<std::string> reason = observer->wants_stop(world)) {
        return reason;
      }
    }
    return std::nullopt;
  }

private:
  template <class Call, class Argument>
  void each(Call call, Argument& argument) {
    for (RunObserver* observer : observers_) {
      (observer->*call)(argument);
    }
  }

  std::vector<RunObserver*> observers_;
};

} // namespace covey
