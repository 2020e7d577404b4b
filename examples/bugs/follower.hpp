#pragma once

#include <algorithm>

#include <covey/controller.hpp>

/// Agent 1 leads a mission, whose progress goes from 0 to 1 in 40 steps. The others take the
/// progress from its messages.
class Follower : public covey::Controller {
public:
  void start(const covey::Start& start, covey::Action& /*action*/) override { id_ = start.id; }

  void step(const covey::Observation& seen, covey::Action& action) override {
    if (id_ == 1) {
      action.state[0] = std::min(seen.number / 40.0, 1.0);
      action.broadcast = covey::Payload{.values = action.state};
    }
    for (const covey::Message& message : seen.inbox) {
      action.state[0] = update(action.state[0], message.payload.values.at(0));
    }
  }

private:
  /// The bug: the message that came last need not be the newest.
  virtual double update(double /*known*/, double heard) { return heard; }

  covey::AgentId id_ = 0;
};

class FixedFollower final : public Follower {
  double update(double known, double heard) override { return std::max(known, heard); }
};
