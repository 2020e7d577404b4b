#include "network/fault_codec.hpp"

#include "model/limits.hpp"
#include "network/codec.hpp"

namespace covey {
namespace {

using google::protobuf::FieldDescriptor;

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

void encode_match(const MessageMatch& match, pb::MessageMatch& out) {
  if (match.protocol) {
    out.set_protocol(static_cast<std::uint32_t>(*match.protocol));
  }
  if (match.port) {
    out.set_port(*match.port);
  }
  if (match.segment) {
    out.set_segment(static_cast<std::uint32_t>(*match.segment));
  }
  out.set_contains(match.contains);
}

template <class T>
std::optional<T> value_if(bool is_given, std::uint32_t value) {
  return is_given ? std::optional{static_cast<T>(value)} : std::nullopt;
}

MessageMatch decode_match(const pb::MessageMatch& in) {
  return {value_if<MessageMatch::Protocol>(in.has_protocol(), in.protocol()),
          value_if<std::uint32_t>(in.has_port(), in.port()),
          value_if<MessageMatch::Segment>(in.has_segment(), in.segment()), in.contains()};
}

void encode_events(const Fault& fault, pb::Fault& out) {
  if (!fault.match.empty()) {
    encode_match(fault.match, *out.mutable_match());
  }
  if (fault.nth) {
    out.mutable_nth()->set_first(fault.nth->first);
    out.mutable_nth()->set_last(fault.nth->last);
  }
  if (!fault.when) {
    return;
  }
  pb::Cue& cue = *out.mutable_when();
  cue.set_prints(fault.when->prints);
  cue.set_nth(fault.when->nth);
  cue.set_after_ns(static_cast<std::uint64_t>(fault.when->after.count()));
  if (fault.when->sends) {
    encode_match(*fault.when->sends, *cue.mutable_sends());
  }
  if (fault.when->disk_call) {
    cue.set_disk_call(*fault.when->disk_call);
  }
  if (fault.when->agent) {
    cue.set_agent(*fault.when->agent);
  }
  if (fault.length) {
    cue.set_steps(fault.length->steps);
  }
}

void decode_events(const pb::Fault& in, Fault& fault) {
  fault.match = decode_match(in.match());
  if (in.has_nth()) {
    fault.nth = {in.nth().first(), in.nth().last()};
  }
  if (!in.has_when()) {
    return;
  }
  const pb::Cue& cue = in.when();
  fault.when = {cue.prints(),
                cue.has_sends() ? std::optional{decode_match(cue.sends())} : std::nullopt,
                value_if<std::uint32_t>(cue.has_disk_call(), cue.disk_call()),
                cue.nth(),
                value_if<AgentId>(cue.has_agent(), cue.agent()),
                decode_time(cue.after_ns())};
  require(cue.steps() >= 0 && cue.steps() <= limits::steps, "a fault's length is out of range");
  fault.length = cue.has_steps() ? std::optional{Duration{cue.steps()}} : std::nullopt;
}

/// The field that protocol 1 has for a key of one of its sixteen kinds. Other keys go in
/// `settings`.
const FieldDescriptor* field_for(const FaultKind& kind, const FaultKey& key) {
  return pb::Fault::Kind_IsValid(kind.number())
             ? pb::Fault::descriptor()->FindFieldByName(key.name == "state" ? "keep_state"
                                                                            : std::string{key.name})
             : nullptr;
}

void encode_setting(const FaultKind& kind, const FaultKey& key, double value, pb::Fault& out) {
  const FieldDescriptor* field = field_for(kind, key);
  const google::protobuf::Reflection& fields = *pb::Fault::GetReflection();
  if (field == nullptr ||
      (field->type() == FieldDescriptor::TYPE_UINT32 && value != std::ceil(value))) {
    (*out.mutable_settings())[std::string{key.name}] = value;
  }
  if (field == nullptr) {
    return;
  }
  if (field->type() == FieldDescriptor::TYPE_DOUBLE) {
    fields.SetDouble(&out, field, value);
  } else if (field->type() == FieldDescriptor::TYPE_BOOL) {
    fields.SetBool(&out, field, value != 0);
  } else {
    fields.SetUInt32(&out, field, static_cast<std::uint32_t>(std::ceil(value)));
  }
}

std::optional<double> decode_setting(const FaultKind& kind, const FaultKey& key,
                                     const pb::Fault& in) {
  const FieldDescriptor* field = field_for(kind, key);
  const google::protobuf::Reflection& fields = *pb::Fault::GetReflection();
  if (const auto found = in.settings().find(std::string{key.name}); found != in.settings().end()) {
    return found->second;
  }
  if (field == nullptr) {
    return key.fallback;
  }
  if (field->is_repeated() || (field->has_presence() && !fields.HasField(in, field))) {
    return std::nullopt;
  }
  if (field->type() == FieldDescriptor::TYPE_BOOL) {
    return fields.GetBool(in, field) ? 1 : 0;
  }
  return field->type() == FieldDescriptor::TYPE_DOUBLE ? fields.GetDouble(in, field)
                                                       : fields.GetUInt32(in, field);
}

void encode_fault(const Fault& fault, pb::Fault& out) {
  const FaultKind& kind = *fault.kind;
  out.set_kind(static_cast<pb::Fault::Kind>(kind.number()));
  out.set_from_step(fault.from.step);
  out.set_until_step(fault.until.step);
  out.set_from_early_ns(static_cast<std::uint64_t>(fault.from.early.count()));
  out.set_until_early_ns(static_cast<std::uint64_t>(fault.until.early.count()));
  encode_target(fault.target, out);
  encode_events(fault, out);
  out.set_p(fault.p);
  out.set_network(fault.network.id);
  if (fault.stream) {
    out.set_stream(*fault.stream);
  }
  for (std::size_t i = 0; i < kind.keys().size(); ++i) {
    if (const std::optional<double> value = fault.settings.at(i)) {
      encode_setting(kind, kind.keys()[i], *value, out);
    }
  }
  for (const AgentSet& group : fault.groups) {
    encode_set(group, *out.add_groups());
  }
}

Fault decode_fault(const pb::Fault& in) {
  const auto found =
      std::ranges::find(fault_kinds(), static_cast<int>(in.kind()), &FaultKind::number);
  require(found != fault_kinds().end(), "a fault has an unknown kind");
  const FaultKind& kind = **found;
  Fault fault{.kind = &kind,
              .from = {in.from_step(), decode_time(in.from_early_ns())},
              .until = {in.until_step(), decode_time(in.until_early_ns())},
              .target = decode_target(in),
              .stream = in.has_stream() ? std::optional{in.stream()} : std::nullopt,
              .p = in.p(),
              .network = {decode_network(in.network())}};
  for (std::size_t i = 0; i < kind.keys().size(); ++i) {
    const FaultKey& key = kind.keys()[i];
    const std::optional<double> value = fault.settings.at(i) = decode_setting(kind, key, in);
    require(value ? key.admits(*value)
                  : key.example.empty() || key.type == FaultKey::Type::agent_groups,
            "a fault's setting is missing or out of range");
  }
  for (const pb::AgentSet& group : in.groups()) {
    fault.groups.push_back(decode_set(group));
  }
  decode_events(in, fault);
  require(kind.problem(fault).empty(), "a fault's settings do not go together");
  return fault;
}

} // namespace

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
            "agents are out of order");
    decoded.push_back({range.first(), range.last()});
  }
  return decoded;
}

void encode(const Radio& radio, pb::Radio& out) {
  out.set_range(radio.range);
  out.set_link_drop(radio.link_drop);
  out.set_loss(radio.loss);
  out.set_distance_loss(radio.distance_loss);
  out.set_line_of_sight(radio.line_of_sight);
  if (radio.latency) {
    out.set_latency(radio.latency->steps);
    if (radio.latency->time) {
      out.set_latency_ns(static_cast<std::uint64_t>(radio.latency->time->count()));
    }
  }
  if (radio.path_loss) {
    out.mutable_path_loss()->set_sensitivity_dbm(radio.sensitivity_dbm);
    if (radio.path_loss->nakagami) {
      out.mutable_path_loss()->set_nakagami(*radio.path_loss->nakagami);
    }
  }
  if (radio.channel) {
    out.mutable_channel()->set_rate(radio.channel->rate);
    out.mutable_channel()->set_queue(radio.channel->queue);
  }
}

void encode(const FaultPlan& plan, pb::FaultPlan& out) {
  for (const Fault& fault : plan.all()) {
    encode_fault(fault, *out.add_faults());
  }
}

Radio decode(const pb::Radio& radio) {
  require(radio.latency() >= 0 && radio.latency() <= limits::delay_steps,
          "the latency is out of range");
  Radio out{radio.range(),
            radio.link_drop(),
            radio.loss(),
            radio.distance_loss(),
            radio.line_of_sight(),
            false,
            radio.has_latency() ? std::optional{Duration{radio.latency()}} : std::nullopt};
  if (out.latency && radio.has_latency_ns()) {
    out.latency->time = decode_time(radio.latency_ns());
  }
  if (radio.has_path_loss()) {
    const pb::Radio::PathLoss& loss = radio.path_loss();
    require(!loss.has_nakagami() || (loss.nakagami() >= PathLoss::least_nakagami &&
                                     loss.nakagami() <= PathLoss::most_nakagami),
            "the fading is out of range");
    out.sensitivity_dbm = loss.sensitivity_dbm();
    out.path_loss = {.nakagami =
                         loss.has_nakagami() ? std::optional{loss.nakagami()} : std::nullopt};
  }
  if (radio.has_channel()) {
    out.channel = {radio.channel().rate(), radio.channel().queue()};
    require(out.channel->rate > 0 && out.channel->rate <= SharedChannel::most_rate &&
                out.channel->queue <= SharedChannel::most_queue,
            "the channel is out of range");
  }
  return out;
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
