#pragma once

#include <covey/controller.hpp>

/// Guards stand in a row. One that learns of the fire tells its neighbours.
class Alarm : public covey::Controller {
public:
  void start(const covey::Start& /*start*/, covey::Action& /*action*/) override {}

  void step(const covey::Observation& seen, covey::Action& action) override {
    const bool knew = action.state[0] == 1;
    if (!seen.readings.empty() || !seen.inbox.empty()) {
      action.state[0] = 1;
    }
    action.broadcast.reset();
    if (action.state[0] == 1 && speaks(knew)) {
      action.broadcast = covey::Payload{.data = "fire"};
    }
    action.move = seen.cell;
  }

private:
  /// The bug: to save its battery, it says so only once.
  virtual bool speaks(bool knew) { return !knew; }
};

class FixedAlarm final : public Alarm {
  bool speaks(bool /*knew*/) override { return true; }
};
