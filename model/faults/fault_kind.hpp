#pragma once

#include <limits>
#include <memory>
#include <string>
#include <string_view>

#include "model/faults/fault.hpp"
#include "model/faults/fault_generator.hpp"
#include "model/faults/sentence_parts.hpp"

namespace covey {

/// What a kind acts on, in the order in which a step meets them. stages.hpp has a class for each.
enum class FaultStage : std::uint8_t {
  outage,
  sensor,
  clock,
  threads,
  position,
  network,
  forge,
  link_drop,
  message_drop,
  transit
};

/// A scenario key that one fault kind has, beyond those of all faults.
struct FaultKey {
  enum class Type : std::uint8_t {
    number,      ///< From `low` to `high`.
    whole,       ///< Likewise.
    chance,      ///< From 0 to 1.
    word,        ///< One of `words`. The setting is its index.
    feature,     ///< A feature's number.
    vector,      ///< The x of `[x, y, z]`. The next two keys have the rest.
    agent_groups ///< Lists of agents that do not overlap. They go into `Fault::groups`.
  };

  /// What a number counts, where a scenario may give it in another unit.
  enum class Unit : std::uint8_t {
    none,
    bytes,         ///< Or a size with its unit.
    steps,         ///< Or a time, which may leave a fraction even in a whole number.
    metres,        ///< Or a length with its unit.
    bytes_per_step ///< Or a rate.
  };

  std::string_view name;
  Type type = Type::number;
  double low = std::numeric_limits<double>::lowest();
  double high = std::numeric_limits<double>::max();
  std::vector<std::string_view> words;
  std::optional<double> fallback; ///< The default.
  std::string_view example;       ///< Makes the key required; the error shows it.
  std::string_view help;
  bool omit_default = false; ///< For a key that is added to a released kind.
  Unit unit = Unit::none;
  std::string_view other_name; ///< A key that may stand in its place, named for that other unit.
  std::string_view part_of;    ///< The `vector` within which scenarios give it.

  /// Whether a setting is in range. A time may be any part of the fewest whole steps.
  bool admits(double value) const {
    return value <= high &&
           (value >= low || (unit == Unit::steps && type == Type::whole && value > 0));
  }
};

/// All that Covey knows about one kind of fault. A kind derives from a class of stages.hpp, which
/// adds its effect. docs/architecture.md tells how to add one.
class FaultKind {
public:
  struct Info {
    std::string_view help;
    bool needs_p = false; ///< Otherwise `p` defaults to 1.
    bool needs_region = false;
    bool needs_target = false;          ///< Shrinking must not widen it to every link.
    bool hunted_by_default = false;     ///< For kinds that alter no value.
    bool hunted_with_certainty = false; ///< A hunt leaves `p` at 1.
    double aimed_share = 1; ///< How often a hunt aims it at an event. Kinds that drop share theirs.
    bool may_bypass_walls = false; ///< With it, a swarm may succeed that cannot reach a feature.
    bool has_no_target = false;    ///< It takes neither `agents` nor `region`.
    bool acts_on_the_air = false;  ///< It spares wires, and hits access points too.
    bool cuts_power = false;       ///< What a robot has not synced to its disk may be lost.
  };

  virtual ~FaultKind() = default;

  /// As scenarios spell it.
  std::string_view name() const { return name_; }
  std::uint8_t number() const { return number_; }

  /// Its index in `fault_kinds`.
  std::size_t order() const { return order_; }

  FaultStage stage() const { return stage_; }
  bool hits_links() const { return stage_ >= FaultStage::forge; }
  bool takes_network() const { return stage_ >= FaultStage::network; }
  /// Whether it is only for unmodified programs in virtual time.
  bool needs_virtual_time() const {
    return stage_ == FaultStage::clock || stage_ == FaultStage::threads || info_.cuts_power;
  }
  const Info& info() const { return info_; }

  /// Its own keys. Key `i` has its value in `Fault::settings[i]`.
  const std::vector<FaultKey>& keys() const { return keys_; }

  /// A fault of this kind, with its defaults.
  Fault make() const;

  /// What is wrong with settings that are each in range, to follow the fault's name; or nothing.
  virtual std::string_view problem(const Fault& /*fault*/) const { return {}; }

  /// Whether it could act on that network.
  virtual bool suits(const Scenario& /*scenario*/, const NetworkSpec& /*network*/) const {
    return takes_network();
  }

  /// The networks of a scenario that it `suits`.
  std::vector<NetworkRef> networks_in(const Scenario& scenario) const;

  /// The size of the largest message that can pass it, if it sets one.
  virtual std::optional<std::size_t> largest_message(const Fault& /*fault*/) const {
    return std::nullopt;
  }

  virtual bool is_inert(const Fault& fault) const { return fault.p == 0; }

  /// For a hunt: draws every required setting, and any others.
  virtual void draw_settings(FaultGenerator& /*generator*/, Fault& /*fault*/) const {}

  /// For how many steps it may hold a message back. A hunt ends it that much earlier.
  virtual Step longest_hold(const Fault& /*fault*/) const { return 0; }

  /// For a hunt: draws whom it hits.
  virtual void draw_target(FaultGenerator& generator, Fault& fault) const = 0;

  /// For shrinking: appends copies with weaker settings, the weakest first. Taking one after
  /// another must come to an end.
  virtual void shrink_settings(const Fault& /*fault*/, std::vector<Fault>& /*candidates*/) const {}

  /// For shrinking: takes the chance out of a fault.
  virtual void make_certain(Fault& fault) const { fault.p = 1; }

  /// What the fault did, as in "one message from agent 4 to agent 2 was duplicated at step 13".
  virtual std::string sentence(const Fault& fault, const SentenceParts& parts) const = 0;

protected:
  FaultKind(FaultStage stage, const Info& info) : stage_(stage), info_(info) {}

  /// Adds a key. Scenarios, the schema, the wire and traces all take it from here.
  FaultSetting declare(FaultKey key);

private:
  friend const std::vector<const FaultKind*>& fault_kinds();

  std::string_view name_;
  std::uint8_t number_ = 0;
  std::size_t order_ = 0;
  FaultStage stage_;
  Info info_;
  std::vector<FaultKey> keys_;
};

/// Those of fault_kind_list.inc, in its order.
const std::vector<const FaultKind*>& fault_kinds();

} // namespace covey
