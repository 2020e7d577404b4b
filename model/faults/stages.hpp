#pragma once

#include "model/faults/fault_kind.hpp"
#include "model/link/message_stats.hpp"
#include "model/link/transit.hpp"
#include "model/networks/topology.hpp"
#include "model/turn.hpp"

namespace covey {

/// The classes that a fault kind derives from, one for each thing that a fault can act on. Covey
/// checks the window and the target, draws the chance `p` and counts the hits. A kind supplies only
/// the effect.

/// Takes agents out while it is active. `p` is drawn once for each agent.
class OutageFault : public FaultKind {
public:
  /// `Status::paused` or `Status::down`.
  virtual Status status() const = 0;

  /// Whether an agent that was down starts again from its first state.
  virtual bool loses_state(const Fault& /*fault*/) const { return false; }

  /// Whether it also loses what it has saved.
  virtual bool loses_disk(const Fault& /*fault*/) const { return false; }
  /// What becomes of all that a robot has not synced; see `Info::cuts_power`.
  enum class Unsynced : std::uint8_t { drawn, kept, lost, data_lost };
  virtual Unsynced unsynced(const Fault& /*fault*/) const { return Unsynced::kept; }
  virtual void set_unsynced(Fault& /*fault*/, Unsynced /*fate*/) const {}
  /// Tells apart the ways in which a part of that can be drawn.
  virtual std::uint32_t disk_draw(const Fault& /*fault*/) const { return 0; }

  void draw_target(FaultGenerator& generator, Fault& fault) const override {
    fault.target.agents = generator.draw_agents_or_all(0.1);
  }

protected:
  explicit OutageFault(const Info& info) : FaultKind(FaultStage::outage, info) {}
};

/// Changes what a sensor gives. `p` is drawn for each agent, feature and step.
class SensorFault : public FaultKind {
public:
  /// True if it acts where there is no reading, instead of where there is one. The feature's noise
  /// is added to what it invents.
  virtual bool invents() const { return false; }

  /// The reading instead, or none. `truth` is the feature's value.
  virtual std::optional<double> reading(const Fault& fault, double truth) const = 0;

  bool covers_feature(const Fault& fault, std::uint32_t feature) const {
    return !feature_ || fault.given(*feature_).value_or(feature) == feature;
  }

  void draw_target(FaultGenerator& generator, Fault& fault) const override {
    fault.target.agents = generator.draw_agents_or_all(0.4);
  }

protected:
  explicit SensorFault(const Info& info) : FaultKind(FaultStage::sensor, info) {}

  /// Adds the key `feature`, which narrows the fault to one.
  void declare_feature() {
    feature_ = declare({.name = "feature",
                        .type = FaultKey::Type::feature,
                        .help = "The one feature that it applies to, from 0; by default all"});
  }

private:
  std::optional<FaultSetting> feature_;
};

/// Sets a robot's clock, in virtual time. `p` is drawn once for each robot.
class ClockFault : public FaultKind {
public:
  struct Skew {
    double offset_steps = 0;
    double drift = 0;
  };

  virtual Skew skew(const Fault& fault) const = 0;

  void draw_target(FaultGenerator& generator, Fault& fault) const override {
    fault.target.agents = generator.draw_agents_or_all(0);
  }

protected:
  explicit ClockFault(const Info& info) : FaultKind(FaultStage::clock, info) {}
};

/// Changes the order of a robot's threads, in virtual time. `p` is drawn once for each robot.
class ThreadFault : public FaultKind {
public:
  /// At that `share` of its turns, a thread first waits for up to `longest_steps`.
  struct Waits {
    double share = 0;
    double longest_steps = 0;
    std::uint32_t draw = 0;
  };

  virtual Waits waits(const Fault& fault) const = 0;

  void draw_target(FaultGenerator& generator, Fault& fault) const override {
    fault.target.agents = generator.draw_agents_or_all(0.2);
  }

protected:
  explicit ThreadFault(const Info& info) : FaultKind(FaultStage::threads, info) {}
};

/// Changes where a robot's sensors have it. `p` is drawn for each agent and step.
class PositionFault : public FaultKind {
public:
  /// The position instead, or none. Further draws change the `object` of `key`.
  virtual std::optional<Point> sensed(const Fault& fault, Point position, const Draws& draws,
                                      DrawKey key) const = 0;

  void draw_target(FaultGenerator& generator, Fault& fault) const override {
    fault.target.agents = generator.draw_agents_or_all(0.2);
  }

protected:
  explicit PositionFault(const Info& info) : FaultKind(FaultStage::position, info) {}
};

/// Changes an interface or an access point, on a scenario's `networks`. `p` is drawn once for each.
class NetworkFault : public FaultKind {
public:
  virtual void apply(const Fault& fault, Port& port) const = 0;

  virtual bool covers(const Fault& fault, const Peer& agent, bool /*is_robot*/) const {
    return fault.target.covers(agent);
  }
  virtual bool covers_access_point(const Fault& /*fault*/, std::uint32_t /*number*/) const {
    return false;
  }

  /// Completes "needs a network with ...", for those that it `suits`.
  virtual std::string_view needs() const { return "members"; }

  /// As `problem`, for settings that depend on the scenario.
  virtual std::string problem_in(const Scenario& /*scenario*/, const Fault& /*fault*/) const {
    return {};
  }

  /// For shrinking: appends copies that hit less by its own keys.
  virtual void narrow(const Scenario& /*scenario*/, const Fault& /*fault*/,
                      std::vector<Fault>& /*candidates*/) const {}

  void draw_target(FaultGenerator& generator, Fault& fault) const override {
    fault.target.agents = generator.draw_agents_or_all(0.1);
  }

protected:
  explicit NetworkFault(const Info& info) : FaultKind(FaultStage::network, info) {}
};

/// What the faults on messages have in common.
class LinkFault : public FaultKind {
public:
  /// Completes "some messages were ...".
  virtual std::string fate(const Fault& fault) const = 0;

  std::string sentence(const Fault& fault, const SentenceParts& parts) const final {
    return parts.messages_were(fate(fault));
  }

  void draw_target(FaultGenerator& generator, Fault& fault) const override {
    fault.target = generator.draw_links();
  }

protected:
  using FaultKind::FaultKind;
};

/// Replaces what an agent sends, before that counts as sent. `p` is drawn for each peer and step.
class ForgeFault : public LinkFault {
public:
  /// `said` is null if the controller is silent. Only a broadcast in a world with features gets
  /// values that it lacks.
  virtual Payload forge(const Fault& fault, const Payload* said, std::size_t features) const = 0;

  void draw_target(FaultGenerator& generator, Fault& fault) const override {
    fault.target.agents = generator.draw_agents_or_all(0.4);
  }

protected:
  explicit ForgeFault(const Info& info) : LinkFault(FaultStage::forge, info) {}
};

/// Loses messages, and does nothing else, so the fast path can go on while it is active.
class DropFault : public LinkFault {
public:
  /// What one draw decides.
  enum class Scope : std::uint8_t {
    link, ///< All that two agents send each other in a step.
    message
  };

  Cause cause() const { return cause_; }

  /// The chance of losing a message.
  virtual double chance(const Fault& fault, const Draws& /*draws*/,
                        const MessageId& /*message*/) const {
    return fault.p;
  }

  std::string fate(const Fault& /*fault*/) const override { return "lost"; }

protected:
  /// Results count the lost messages under `cause`.
  DropFault(Scope scope, Cause cause, const Info& info)
      : LinkFault(scope == Scope::link ? FaultStage::link_drop : FaultStage::message_drop, info),
        cause_(cause) {}

private:
  Cause cause_;
};

/// Holds, copies, changes or drops a message that has got through. `p` is drawn for each copy.
class TransitFault : public LinkFault {
public:
  /// Returns whether that counts as a hit.
  virtual bool apply(const Fault& fault, Transit& message) const = 0;

protected:
  explicit TransitFault(const Info& info) : LinkFault(FaultStage::transit, info) {}

  /// For shrinking: some numbers of steps from `least` up to, but without, `most`.
  static std::vector<Step> shorter_holds(Step least, Step most) {
    std::vector<Step> holds{least, most / 2, most - most / 4, most - 1};
    std::erase_if(holds, [&](Step steps) { return steps < least || steps >= most; });
    return holds;
  }
};

/// The kind of a fault whose stage is known.
template <class Stage>
const Stage& kind_as(const Fault& fault) {
  return static_cast<const Stage&>(*fault.kind);
}

} // namespace covey
