#pragma once

#include <algorithm>
#include <map>
#include <set>

#include <covey/controller.hpp>

/// A roll call. Everyone says "here" at every step. The state is the largest share of the swarm
/// that has answered in one round, so 1 means that the team is complete.
class HeadCount : public covey::Controller {
public:
  void start(const covey::Start& start, covey::Action& action) override {
    agents_ = start.agents;
    action.broadcast = covey::Payload{.data = "here"};
  }

  void step(const covey::Observation& seen, covey::Action& action) override {
    for (const covey::Message& message : seen.inbox) {
      action.state[0] = std::max(action.state[0], (1 + count(message)) / agents_);
    }
  }

private:
  /// The answers to that message's round so far. The bug: a duplicate counts twice.
  virtual double count(const covey::Message& message) { return ++answers_[message.sent]; }

  double agents_ = 1;
  std::map<covey::Step, int> answers_;
};

class FixedHeadCount final : public HeadCount {
  double count(const covey::Message& message) override {
    std::set<covey::AgentId>& present = present_[message.sent];
    present.insert(message.from);
    return static_cast<double>(present.size());
  }

  std::map<covey::Step, std::set<covey::AgentId>> present_;
};
