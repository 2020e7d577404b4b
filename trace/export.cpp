#include "trace/export.hpp"

#include <cmath>
#include <iterator>

#include <fmt/format.h>

#include "util/durations.hpp"
#include "util/encoding.hpp"
#include "util/exact_json.hpp"
#include "util/numbers.hpp"

namespace covey {

namespace {

Json port_json(const PortRecord& port, std::span<const NetworkSpec> networks) {
  Json link =
      json_object("network", network_json(port.network, networks), "carrier", port.has_carrier);
  if (port.access_point) {
    link["access_point"] = *port.access_point;
    link["roaming"] = port.is_roaming;
    link["rate"] = std::uint64_t{port.kilobits} * 1000;
  }
  if (port.lease > 0) {
    link["new_address"] = true;
  }
  return link;
}

} // namespace

Json network_json(NetworkId network, std::span<const NetworkSpec> networks) {
  return network - 1U < networks.size() ? Json(networks[network - 1U].name) : Json(network);
}

std::string json_line(const Snapshot& snapshot, const AgentNames& names,
                      std::span<const NetworkSpec> networks) {
  Json::array_t agents;
  for (std::size_t i = 0; i < snapshot.size(); ++i) {
    const Cell cell = snapshot.cells[i];
    Json& agent = agents.emplace_back(json_object(
        "id", i + 1, "cell", std::array{cell.x, cell.y}, "state", json_list(snapshot.state(i)),
        "heard", json_list(snapshot.heard[i]), "up", snapshot.up(i)));
    if (!names.groups().empty()) {
      agent["name"] = names.host(static_cast<AgentId>(i + 1));
    }
    if (snapshot.features == 0) {
      agent.erase("state");
    }
    if (const std::optional<Point> position = snapshot.position(i)) {
      agent["position"] = {position->x, position->y};
      if (snapshot.in_3d) {
        agent["position"].push_back(position->z);
        agent["velocity"] = xyz_of(snapshot.velocities[i]);
      }
    }
    if (!snapshot.air_loads.empty()) {
      agent["air_load"] = std::round(snapshot.air_loads[i] * 1e4) / 1e4;
    }
    if (!snapshot.vars_of(i).empty()) {
      agent["vars"] = json_from(snapshot.vars[i]);
    }
  }
  for (const PortRecord& port : snapshot.ports) {
    if (port.agent != 0) {
      agents[port.agent - 1]["links"].push_back(port_json(port, networks));
    }
  }
  Json line = json_object("step", snapshot.step, "agents", std::move(agents));
  for (const ProgramEvent& event : snapshot.programs) {
    if (event.kind == ProgramEvent::Kind::output || event.is_exit()) {
      line[event.is_exit() ? "exits" : "output"].push_back(json_of(event, names));
    }
  }
  return json_text(line, JsonStyle::spaced) + '\n';
}

Json json_of(const ProgramEvent& event, const AgentNames& names) {
  Json object = json_object("time", in_seconds(event.time), "agent", event.agent);
  if (!names.groups().empty()) {
    object["name"] = names.host(event.agent);
  }
  if (const std::string service = names.service(event.agent, event.process); !service.empty()) {
    object["service"] = service;
  }
  if (is_probe(event.process)) {
    object["probe"] = event.process - 1;
  }
  object[event.is_exit() ? "how" : "line"] = valid_utf8(event.text);
  if (event.is_exit()) {
    object["succeeded"] = event.kind == ProgramEvent::Kind::success;
  }
  return object;
}

std::string csv_header(std::size_t features, int axes, const AgentNames& names) {
  std::string line = "step,id,x,y,";
  for (std::size_t feature = 0; feature < features; ++feature) {
    line += fmt::format("state_{},", feature);
  }
  return line + (axes > 0 ? "heard,up,position_x,position_y" : "heard,up") +
         (axes > 2 ? ",position_z,velocity_x,velocity_y,velocity_z" : "") +
         (names.groups().empty() ? "\n" : ",name\n");
}

std::string csv_rows(const Snapshot& snapshot, const AgentNames& names) {
  std::string rows;
  const auto out = std::back_inserter(rows);
  for (std::size_t i = 0; i < snapshot.size(); ++i) {
    fmt::format_to(out, "{},{},{},{},", snapshot.step, i + 1, snapshot.cells[i].x,
                   snapshot.cells[i].y);
    for (const double value : snapshot.state(i)) {
      rows += format_number(value) + ',';
    }
    fmt::format_to(out, "{},{}", fmt::join(snapshot.heard[i], " "), snapshot.up(i));
    const Point at = snapshot.position(i).value_or(Point{});
    const Point way = snapshot.in_3d ? snapshot.velocities[i] : Point{};
    const std::array motion{at.x, at.y, at.z, way.x, way.y, way.z};
    for (const double value : std::span{motion}.first(snapshot.in_3d               ? 6
                                                      : snapshot.positions.empty() ? 0
                                                                                   : 2)) {
      rows += snapshot.position(i) ? ',' + format_number(value) : ",";
    }
    rows += names.groups().empty() ? "\n" : "," + names.host(static_cast<AgentId>(i + 1)) + "\n";
  }
  return rows;
}

} // namespace covey
