#include "network/fault_codec.hpp"

#include "model/limits.hpp"
#include "network/codec.hpp"

namespace covey {
namespace {

static_assert(pb::Fault::Kind_MAX == fault_kind_count);

void encode_set(const AgentSet& set, pb::AgentSet& out) {
  for (const AgentRange range : set) {
    pb::AgentSet::Range& entry = *out.add_ranges();
    entry.set_first(range.first);
    entry.set_last(range.last);
  }
}

AgentSet decode_set(const pb::AgentSet& set) {
  AgentSet decoded;
  for (const pb::AgentSet::Range& range : set.ranges()) {
    require(range.first() <= range.last() &&
                (decoded.empty() || decoded.back().last < range.first()),
            "a fault's agents are out of order");
    decoded.push_back({range.first(), range.last()});
  }
  return decoded;
}

void encode_target(const FaultTarget& target, pb::Fault& out) {
  encode_set(target.agents, *out.mutable_agents());
  for (const AgentSet& side : target.between) {
    encode_set(side, *out.add_between());
  }
  if (target.region) {
    encode(target.region->low, *out.mutable_region()->mutable_low());
    encode(target.region->high, *out.mutable_region()->mutable_high());
    out.mutable_region()->set_radius(target.region->radius);
  }
  out.set_one_way(target.one_way);
}

FaultTarget decode_target(const pb::Fault& fault) {
  FaultTarget target{.agents = decode_set(fault.agents()), .one_way = fault.one_way()};
  for (const pb::AgentSet& side : fault.between()) {
    target.between.push_back(decode_set(side));
  }
  require(target.between.empty() || target.between.size() == 2,
          "a fault's `between` needs two sides");
  if (fault.has_region()) {
    const Cell low = decode(fault.region().low());
    const Cell high = decode(fault.region().high());
    require(low.x <= high.x && low.y <= high.y, "a fault's region is inside out");
    target.region = {low, high, fault.region().radius()};
  }
  return target;
}

void encode_fault(const Fault& fault, pb::Fault& out) {
  out.set_kind(static_cast<pb::Fault::Kind>(fault.kind));
  out.set_from_step(fault.from);
  out.set_until_step(fault.until);
  encode_target(fault.target, out);
  out.set_p(fault.p);
  out.set_length(fault.length);
  out.set_bad_loss(fault.bad_loss);
  out.set_good_loss(fault.good_loss);
  out.set_steps(fault.steps);
  out.set_jitter(fault.jitter);
  out.set_bytes(fault.bytes);
  out.set_queue(fault.queue);
  out.set_keep_state(fault.keep_state);
  if (fault.stream) {
    out.set_stream(*fault.stream);
  }
  if (fault.value) {
    out.set_value(*fault.value);
  }
  if (fault.feature) {
    out.set_feature(*fault.feature);
  }
  for (const AgentSet& group : fault.groups) {
    encode_set(group, *out.add_groups());
  }
}

template <class T>
std::optional<T> if_given(bool given, T value) {
  return given ? std::optional{value} : std::nullopt;
}

Fault decode_fault(const pb::Fault& in) {
  require(in.kind() > pb::Fault::UNKNOWN && in.kind() <= fault_kind_count,
          "a fault has an unknown kind");
  Fault fault{.kind = static_cast<FaultKind>(in.kind()),
              .from = in.from_step(),
              .until = in.until_step(),
              .target = decode_target(in),
              .stream = if_given(in.has_stream(), in.stream()),
              .p = in.p(),
              .length = in.length(),
              .bad_loss = in.bad_loss(),
              .good_loss = in.good_loss(),
              .steps = in.steps(),
              .jitter = in.jitter(),
              .bytes = in.bytes(),
              .queue = in.queue(),
              .keep_state = in.keep_state(),
              .value = if_given(in.has_value(), in.value()),
              .feature = if_given(in.has_feature(), in.feature())};
  for (const pb::AgentSet& group : in.groups()) {
    fault.groups.push_back(decode_set(group));
  }
  require(fault.kind != FaultKind::bandwidth || fault.bytes > 0, "a bandwidth is 0");
  require(fault.kind != FaultKind::burst_loss || fault.has_bursts(), "a burst_loss has no bursts");
  return fault;
}

} // namespace

void encode(const Radio& radio, pb::Radio& out) {
  out.set_range(radio.range);
  out.set_link_drop(radio.link_drop);
  out.set_loss(radio.loss);
  out.set_distance_loss(radio.distance_loss);
  out.set_line_of_sight(radio.line_of_sight);
}

void encode(const FaultPlan& plan, pb::FaultPlan& out) {
  for (const Fault& fault : plan.all()) {
    encode_fault(fault, *out.add_faults());
  }
}

Radio decode(const pb::Radio& radio) {
  return {radio.range(), radio.link_drop(), radio.loss(), radio.distance_loss(),
          radio.line_of_sight()};
}

FaultPlan decode(const pb::FaultPlan& plan) {
  require(plan.faults_size() <= static_cast<int>(limits::faults), "there are too many faults");
  std::vector<Fault> faults;
  for (const pb::Fault& fault : plan.faults()) {
    faults.push_back(decode_fault(fault));
  }
  return FaultPlan{faults};
}

} // namespace covey
