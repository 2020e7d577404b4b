#pragma once

#include <algorithm>

#include <covey/controller.hpp>

/// An election. Agent 1 bids 0.5 at every step, and agent 2 bids 1 at every fifth. Everyone backs
/// the highest bid so far, and promises never to back a lower one. The state is the bid it backs,
/// which survives a restart under `state: kept`.
class Promise : public covey::Controller {
public:
  /// The bug: the promise is not restored from the state.
  void start(const covey::Start& start, covey::Action& /*action*/) override { id_ = start.id; }

  void step(const covey::Observation& seen, covey::Action& action) override {
    action.broadcast.reset();
    if (id_ == 1 || (id_ == 2 && seen.number % 5 == 0)) {
      action.broadcast = covey::Payload{.values = {id_ * 0.5}};
      consider(id_ * 0.5, action);
    }
    for (const covey::Message& message : seen.inbox) {
      consider(message.payload.values.at(0), action);
    }
  }

protected:
  void consider(double bid, covey::Action& action) {
    action.state[0] = promised_ = std::max(promised_, bid);
  }

private:
  covey::AgentId id_ = 0;
  double promised_ = 0;
};

class FixedPromise final : public Promise {
  void start(const covey::Start& start, covey::Action& action) override {
    Promise::start(start, action);
    consider(start.state[0], action);
  }
};
