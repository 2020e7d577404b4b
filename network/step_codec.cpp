#include "network/step_codec.hpp"

#include <algorithm>

#include "model/limits.hpp"
#include "model/movement/geometry.hpp"
#include "network/codec.hpp"
#include "network/params_codec.hpp"

namespace covey {
namespace {

bool fits_last_group(const Boot& boot, const pb::Boot& out) {
  return !out.groups().empty() && out.groups().rbegin()->controller() == boot.controller &&
         out.groups().rbegin()->map().empty() == !boot.start.map &&
         out.groups().rbegin()->has_range() == boot.start.range.has_value() &&
         out.groups().rbegin()->still() == boot.still &&
         out.groups().rbegin()->steering() == static_cast<std::uint32_t>(boot.steering) &&
         decode_params(*out.groups().rbegin()) == boot.start.params;
}

template <class T>
std::span<const T> view(const google::protobuf::RepeatedField<T>& field) {
  return {field.data(), static_cast<std::size_t>(field.size())};
}

Xyz decode_xyz(const google::protobuf::RepeatedField<double>& numbers) {
  require(numbers.size() == 3, "a position or a velocity has not three numbers");
  return {numbers[0], numbers[1], numbers[2]};
}

void encode_fix(const PositionFix& fix, pb::PositionFix& out) {
  out.mutable_position()->Assign(fix.position.begin(), fix.position.end());
  out.mutable_velocity()->Assign(fix.velocity.begin(), fix.velocity.end());
  if (fix.latitude && fix.longitude) {
    out.set_latitude(*fix.latitude);
    out.set_longitude(*fix.longitude);
  }
}

PositionFix decode_fix(const pb::PositionFix& fix) {
  return {decode_xyz(fix.position()), decode_xyz(fix.velocity()),
          fix.has_latitude() ? std::optional{fix.latitude()} : std::nullopt,
          fix.has_latitude() ? std::optional{fix.longitude()} : std::nullopt};
}

MotionCommand decode_command(const pb::MotionCommand& command) {
  const Xyz value = decode_xyz(command.value());
  require(pb::MotionCommand::Kind_IsValid(command.kind()) && is_in_range(value),
          "a command is unknown or out of range");
  return {static_cast<MotionCommand::Kind>(command.kind()), value};
}

} // namespace

void encode(const Boot& boot, pb::Boot& out) {
  if (!fits_last_group(boot, out)) {
    pb::Boot::Group& group = *out.add_groups();
    group.set_controller(boot.controller);
    group.set_still(boot.still);
    group.set_steering(static_cast<std::uint32_t>(boot.steering));
    encode_params(boot.start.params, group);
    if (boot.start.map) {
      group.mutable_map()->Assign(boot.start.map->rows.begin(), boot.start.map->rows.end());
    }
    if (boot.start.range) {
      group.set_range(*boot.start.range);
    }
  }
  pb::Boot::Agent& agent = *out.mutable_groups()->rbegin()->add_agents();
  agent.set_id(boot.start.id);
  encode(boot.start.cell, *agent.mutable_cell());
  agent.mutable_state()->Assign(boot.start.state.begin(), boot.start.state.end());
  agent.set_seed(boot.start.seed);
  agent.set_disk(boot.start.disk);
}

Boot decode(const pb::Boot::Group& group, const pb::Boot::Agent& agent, std::uint32_t agents,
            std::shared_ptr<const Map>& map) {
  require_compact(agent.disk(), limits::disk_bytes);
  if (!map && !group.map().empty()) {
    const auto fits = [&](const std::string& row) { return row.size() == group.map(0).size(); };
    require(std::ranges::all_of(group.map(), fits), "a map's rows differ in length");
    map = std::make_shared<const Map>(Map{{group.map().begin(), group.map().end()}});
  }
  require(group.steering() <= static_cast<std::uint32_t>(Steering::pose), "a steering is unknown");
  require(view(agent.state()).size() <= limits::features, "a state has too many values");
  return {group.controller(),
          {.id = agent.id(),
           .agents = agents,
           .cell = decode(agent.cell()),
           .state = {agent.state().begin(), agent.state().end()},
           .seed = agent.seed(),
           .params = decode_params(group),
           .disk = agent.disk(),
           .map = group.map().empty() ? nullptr : map,
           .range = group.has_range() ? std::optional{group.range()} : std::nullopt},
          group.still(),
          static_cast<Steering>(group.steering())};
}

void encode(const Turn& turn, std::span<const WorkerId> hosts, pb::Turn::Agent& out) {
  out.set_move(static_cast<pb::Turn::Move>(turn.move));
  out.set_x(turn.cell_on_record.x);
  out.set_y(turn.cell_on_record.y);
  out.set_exits(turn.exits);
  out.set_held_services(turn.held_services);
  out.set_status(encode(turn.status));
  if (turn.fix != nullptr) {
    encode_fix(*turn.fix, *out.mutable_fix());
  }
  for (const Peer& peer : turn.peers) {
    pb::Turn::Peer& entry = *out.add_peers();
    entry.set_id(peer.id);
    entry.set_x(peer.cell.x);
    entry.set_y(peer.cell.y);
    entry.set_worker(hosts[peer.id - 1]);
  }
  for (int peer = 0; const LinkQuality& link : turn.links) {
    out.mutable_peers(peer)->set_squared_cells(link.squared_cells);
    out.mutable_peers(peer++)->set_power_dbm(link.power_dbm);
  }
  for (const Reading& reading : turn.readings) {
    encode(reading, *out.add_readings());
  }
}

void Turns::decode(const pb::Turn& turn) {
  const auto count = static_cast<std::size_t>(turn.agents_size());
  turns_.clear();
  peers_.reset(count);
  hosts_.reset(count);
  links_.reset(count);
  readings_.reset(count);
  fixes_.reset(count);
  for (const pb::Turn::Agent& agent : turn.agents()) {
    const std::size_t i = turns_.size();
    AgentId previous = 0;
    for (const pb::Turn::Peer& peer : agent.peers()) {
      require(peer.id() > previous, "peers are out of order");
      previous = peer.id();
      peers_.add(i, {peer.id(), decode_cell(peer.x(), peer.y())});
      hosts_.add(i, peer.worker());
      if (peer.has_squared_cells()) {
        links_.add(i, {peer.squared_cells(), peer.power_dbm()});
      }
    }
    require(links_[i].empty() || links_[i].size() == peers_[i].size(), "a peer lacks its distance");
    for (const pb::Reading& reading : agent.readings()) {
      readings_.add(i, covey::decode(reading));
    }
    if (agent.has_fix()) {
      fixes_.add(i, decode_fix(agent.fix()));
    }
    require(pb::Turn::Move_IsValid(agent.move()), "a move has an unknown answer");
    turns_.push_back({turn.step(), covey::decode(agent.status()),
                      static_cast<MoveAnswer>(agent.move()), decode_cell(agent.x(), agent.y()),
                      static_cast<Exits>(agent.exits()), agent.held_services()});
  }
  // Only now have the lists stopped moving.
  for (std::size_t i = 0; i < count; ++i) {
    turns_[i].peers = peers_[i];
    turns_[i].readings = readings_[i];
    turns_[i].links = links_[i];
    turns_[i].fix = fixes_[i].empty() ? nullptr : fixes_[i].data();
  }
}

WorkerId Turns::host_of(std::size_t i, AgentId peer) const {
  const std::span<const Peer> peers = peers_[i];
  const auto found = std::ranges::lower_bound(peers, peer, {}, &Peer::id);
  return found != peers.end() && found->id == peer
             ? hosts_[i][static_cast<std::size_t>(found - peers.begin())]
             : 0;
}

void encode(const AgentReply& report, pb::Report::Agent& out) {
  out.mutable_state()->Assign(report.state.begin(), report.state.end());
  out.set_x(report.move.x);
  out.set_y(report.move.y);
  out.mutable_heard()->Assign(report.heard.begin(), report.heard.end());
  out.set_held(static_cast<std::uint32_t>(report.held));
  out.set_air_load(report.air_load);
  if (const ReplyExtras* extras = report.extras) {
    out.set_vars(extras->vars.empty() ? "" : json_of(extras->vars));
    out.set_disk(extras->disk);
    out.set_bodies(extras->traffic);
    if (const std::optional<MotionCommand>& command = extras->command) {
      out.mutable_command()->set_kind(static_cast<pb::MotionCommand::Kind>(command->kind));
      out.mutable_command()->mutable_value()->Assign(command->value.begin(), command->value.end());
    }
  }
}

AgentReply decode(const pb::Report::Agent& agent, ReplyExtras& extras) {
  const bool has_extras =
      !agent.vars().empty() || !agent.disk().empty() || agent.bodies() != 0 || agent.has_command();
  if (has_extras) {
    require_compact(agent.disk(), limits::disk_bytes);
    extras = {decode_vars(agent.vars()), agent.disk(), agent.bodies(),
              agent.has_command() ? std::optional{decode_command(agent.command())} : std::nullopt};
  }
  return {view(agent.state()), {agent.x(), agent.y()},         view(agent.heard()),
          agent.held(),        has_extras ? &extras : nullptr, decode_air_load(agent.air_load())};
}

void encode(const MessageStats& stats, pb::Report& out) {
  out.set_sent(stats.sent);
  out.set_duplicated(stats.duplicated);
  out.clear_drops();
  for (const Drop& drop : stats.drops) {
    encode(drop, *out.add_drops());
  }
  out.mutable_hits()->Assign(stats.hits.begin(), stats.hits.end());
  if (!stats.log.empty()) {
    encode(stats.log, *out.mutable_log());
  }
}

void check(const pb::Report& report, std::size_t count, std::uint32_t agents, std::size_t features,
           std::size_t faults) {
  const auto exists = [&](AgentId id) { return id >= 1 && id <= agents; };
  require(static_cast<std::size_t>(report.agents_size()) == count,
          "it has not one entry for each agent");
  require(view(report.hits()).size() <= faults, "it counts hits for a fault that does not exist");
  for (const pb::Report::Agent& agent : report.agents()) {
    require(view(agent.state()).size() == features, "a state has not one value for each feature");
    require(std::ranges::all_of(agent.heard(), exists), "an agent heard one that does not exist");
  }
  for (const pb::Drop& drop : report.drops()) {
    const Drop decoded = decode(drop);
    require(exists(decoded.from) && exists(decoded.to),
            "a drop names an agent that does not exist");
  }
}

void add_counts(const pb::Report& report, std::size_t agents, MessageStats& stats) {
  if (report.has_log()) {
    decode(report.log(), agents, stats.log);
  }
  stats.sent += report.sent();
  stats.duplicated += report.duplicated();
  for (const pb::Report::Agent& agent : report.agents()) {
    stats.delivered += view(agent.heard()).size();
  }
  for (const pb::Drop& drop : report.drops()) {
    stats.count_drop(decode(drop));
  }
  for (int fault = 0; fault < report.hits_size(); ++fault) {
    stats.count_hits(static_cast<std::uint32_t>(fault), report.hits(fault));
  }
}

} // namespace covey
