#include "trace/trace_reader.hpp"

#include <cstring>
#include <filesystem>
#include <fstream>
#include <set>
#include <utility>

#include <fmt/core.h>

#include "config/scenario_paths.hpp"
#include "config/scenario_reader.hpp"
#include "model/limits.hpp"
#include "network/codec.hpp"
#include "trace/flight_codec.hpp"
#include "trace/movement_codec.hpp"
#include "trace/port_codec.hpp"
#include "trace/trace_format.hpp"
#include "util/errors.hpp"
#include "util/text.hpp"

namespace covey {
namespace {

std::unique_ptr<std::istream> open_trace(const std::string& path) {
  std::error_code ignored;
  if (std::filesystem::exists(path, ignored) && !std::filesystem::is_regular_file(path, ignored)) {
    throw InputError(fmt::format("{}: is not a plain file; name a trace on disk", path));
  }
  auto in = std::make_unique<std::ifstream>(path, std::ios::binary);
  if (!*in) {
    throw InputError(
        fmt::format("{}: cannot be opened: {}; check the path", path, std::strerror(errno)));
  }
  return in;
}

std::shared_ptr<const Grid> grid_of(const pb::TraceHeader& header) {
  const std::uint64_t cells = std::uint64_t{header.width()} * header.height();
  require(cells > 0 && cells <= limits::cells && header.open_cells().size() == (cells + 7) / 8,
          "its grid has the wrong size");
  std::vector<bool> open(cells);
  for (std::size_t i = 0; i < cells; ++i) {
    open[i] = (static_cast<std::uint8_t>(header.open_cells()[i / 8]) >> i % 8 & 1U) != 0;
  }
  return std::make_shared<const Grid>(header.width(), header.height(), open);
}

} // namespace

TraceReader::TraceReader(const std::string& path) : TraceReader(open_trace(path), path) {}

TraceReader::TraceReader(std::unique_ptr<std::istream> in, const std::string& source)
    : in_(std::move(in)), source_(source),
      reader_(*in_, source, {header_topic, steps_topic, faults_topic, result_topic}) {
  if (reader_.entries(header_topic).empty() && reader_.entries(steps_topic).empty()) {
    reader_.require_undamaged();
    throw InputError(
        reader_.cut_off()
            ? fmt::format("{}: was cut off before its scenario; repeat the run", source_)
            : fmt::format(
                  "{}: is an MCAP file, but has neither {} nor {}; name one that `covey run "
                  "--trace` wrote",
                  source_, header_topic, steps_topic));
  }
  try {
    read_all_but_steps();
  } catch (const MalformedMessage& error) {
    reader_.damaged(error.what());
  }
}

const Scenario& TraceReader::scenario() const {
  if (!scenario_) {
    reader_.require_undamaged();
    throw InputError(fmt::format("{}: lacks its scenario, so only `covey export` can read it; when "
                                 "you filter a trace, keep {}, which is at time 0",
                                 source_, header_topic));
  }
  return *scenario_;
}

void TraceReader::read_all_but_steps() {
  std::string header;
  for (const mcap::Reader::Entry& entry : reader_.entries(header_topic)) {
    if (!scenario_) {
      read_header(header = reader_.read(entry));
    } else if (reader_.read(entry) != header) {
      throw InputError(fmt::format("{}: holds more than one run; name the trace of one", source_));
    }
  }
  if (!scenario_) {
    const pb::TraceStep& step = parse_step(0);
    require(step.agents_size() > 0, "a step lacks agents");
    agents_ = static_cast<std::size_t>(step.agents_size());
    features_ = static_cast<std::size_t>(step.agents(0).state_size());
    has_positions_ = std::ranges::any_of(
        step.agents(), [](const pb::TraceStep::Agent& agent) { return agent.position_size() > 0; });
    is_3d_ = std::ranges::any_of(
        step.agents(), [](const pb::TraceStep::Agent& agent) { return agent.position_size() > 2; });
  }
  std::set<std::string> seen; // Parts that were merged may overlap.
  for (const mcap::Reader::Entry& entry : reader_.entries(faults_topic)) {
    if (scenario_ && !changes_missing_) {
      if (const auto [change, fresh] = seen.emplace(reader_.read(entry)); fresh) {
        read_change(*change);
      }
    }
  }
  for (const mcap::Reader::Entry& entry : reader_.entries(result_topic)) {
    require(parse(reader_.read(entry), result_.emplace()), "its result does not parse");
    if (result_->has_near_miss()) {
      decode(result_->near_miss());
    }
    changes_missing_ =
        changes_missing_ || (scenario_ && std::cmp_less(faults_, result_->hits_size()));
  }
}

const pb::TraceStep& TraceReader::parse_step(std::size_t index) {
  pb::TraceStep& step = step_.fresh();
  require(parse(reader_.read(reader_.entries(steps_topic)[index]), step), "a step does not parse");
  return step;
}

bool TraceReader::next(Snapshot& snapshot) {
  try {
    while (next_entry_ < reader_.entries(steps_topic).size()) {
      const pb::TraceStep& step = parse_step(next_entry_++);
      require(step.step() >= last_step_ && step.step() <= limits::steps,
              "its steps are out of order");
      if (steps_read_ == 0 || step.step() > last_step_) { // Parts that were merged may overlap.
        first_step_ = steps_read_++ == 0 ? step.step() : first_step_;
        last_step_ = step.step();
        read_step(step, snapshot);
        return true;
      }
    }
    reader_.require_undamaged();
    require(missing_parts().empty() || reader_.matches_checksum(),
            "messages are missing, and the file does not match its checksum");
  } catch (const MalformedMessage& error) {
    reader_.damaged(error.what());
  }
  return false;
}

std::vector<std::string> TraceReader::missing_parts() const {
  // A run that broke before its agents had started has no step at all.
  const Step last = result_ ? result_->steps() : last_step_;
  const bool has_all_steps = steps_read_ == last + 1 || steps_read_ + last == 0;
  std::vector<std::string> parts;
  for (const auto& [missing, name] : {std::pair{!scenario_, "its scenario"},
                                      {!has_all_steps, "some steps"},
                                      {changes_missing_, "some live faults"},
                                      {!result_, "its result"}}) {
    if (missing) {
      parts.emplace_back(name);
    }
  }
  return parts;
}

std::optional<std::string> TraceReader::warning() const {
  if (!reader_.cut_off() && missing_parts().empty()) {
    return std::nullopt;
  }
  std::string steps =
      steps_read_ == 0 ? "no step" : fmt::format("steps {} to {}", first_step_, last_step_);
  if (steps_read_ > 0 && steps_read_ <= last_step_ - first_step_) {
    steps = fmt::format("{} of the {}", steps_read_, steps);
  }
  return fmt::format("{} {}; it holds {}{}", source_,
                     reader_.cut_off() ? "was cut off, or is still being written"
                                       : "has been filtered, and lacks " + listed(missing_parts()),
                     steps,
                     result_ || reader_.cut_off() ? "" : ", and live faults may be missing too");
}

void TraceReader::read_header(std::string_view bytes) {
  pb::TraceHeader header;
  require(parse(bytes, header) && header.format_version() > 0, "its header does not parse");
  if (header.format_version() > trace_version) {
    throw InputError(
        fmt::format("{}: has trace format {}, but this release reads formats up to {}; "
                    "upgrade Covey",
                    source_, header.format_version(), trace_version));
  }
  const Node root = parse_yaml(header.scenario(), source_ + ", in its scenario");
  scenario_ = read_scenario(root, source_, grid_of(header), decode_movements(header)).scenario;
  if (!header.folder().empty()) {
    follow_move(*scenario_, header.folder(),
                std::filesystem::absolute(source_).lexically_normal().parent_path());
  }
  has_positions_ = scenario_->has_positions();
  is_3d_ = scenario_->is_3d();
  require(scenario_->seed == header.seed(), "it has two different seeds");
  detail_ = static_cast<MessageDetail>(std::clamp(header.detail(), pb::NO_MESSAGES, pb::PAYLOADS));
  scenario_->revision = std::max(header.virtual_time_revision(), 1U);
  has_calls_ = header.has_calls();
  faults_ = scenario_->faults.size();
  agents_ = scenario_->agent_count();
  features_ = scenario_->features.size();
}

void TraceReader::read_step(const pb::TraceStep& step, Snapshot& snapshot) {
  const std::size_t agents = agents_;
  require(static_cast<std::size_t>(step.agents_size()) == agents, "a step lacks agents");
  const auto exists = [&](AgentId id) { return id >= 1 && id <= agents; };
  snapshot.step = step.step();
  snapshot.features = features_;
  snapshot.cells.clear();
  snapshot.states.clear();
  snapshot.status.clear();
  snapshot.heard.reset(agents);
  snapshot.readings.reset(agents);
  snapshot.drops.clear();
  snapshot.vars.clear();
  snapshot.traffic.clear();
  snapshot.positions.clear();
  snapshot.velocities.clear();
  snapshot.air_loads.clear();
  std::ranges::transform(step.air_loads(), std::back_inserter(snapshot.air_loads), decode_air_load);
  require(snapshot.air_loads.size() == agents ||
              (snapshot.air_loads.empty() && !(scenario_ && scenario_->shares_air())),
          "a step has not one load on the air for each agent");
  snapshot.ports.clear();
  for (const pb::TraceStep::Port& port : step.ports()) {
    snapshot.ports.push_back(decode(port, agents, networks()));
  }
  snapshot.log.clear();
  decode(step.log(), agents, snapshot.log);
  snapshot.programs.clear();
  for (const pb::ProgramEvent& event : step.programs()) {
    snapshot.programs.push_back(decode(event, agents));
  }
  snapshot.calls.clear();
  for (const pb::ProgramEvent& call : step.calls()) {
    snapshot.calls.push_back(decode(call, agents));
  }
  for (const pb::TraceStep::Agent& agent : step.agents()) {
    const std::size_t i = snapshot.size();
    require(agent.id() == i + 1 &&
                static_cast<std::size_t>(agent.state_size()) == snapshot.features,
            "an agent's entry is out of place or incomplete");
    snapshot.cells.push_back(decode(agent.cell()));
    require(!scenario_ || scenario_->grid->contains(snapshot.cells.back()),
            "an agent is off the grid");
    snapshot.states.insert(snapshot.states.end(), agent.state().begin(), agent.state().end());
    snapshot.status.push_back(decode(agent.status()));
    if (has_positions_) {
      append_motion(agent, snapshot);
    }
    if (!agent.vars().empty()) {
      snapshot.vars.resize(agents);
      snapshot.vars[i] = decode_vars(agent.vars());
    }
    if (agent.bodies() != 0) {
      snapshot.traffic.resize(agents);
      snapshot.traffic[i] = agent.bodies();
    }
    for (const AgentId sender : agent.heard()) {
      require(exists(sender), "an agent heard one that does not exist");
      snapshot.heard.add(i, sender);
    }
    for (const pb::Reading& reading : agent.readings()) {
      snapshot.readings.add(i, decode(reading));
    }
  }
  require(!scenario_ ||
              static_cast<std::size_t>(step.flights_size()) == (scenario_->physics ? agents : 0),
          "a step has not one flight for each quadrotor");
  snapshot.flights.clear();
  for (const pb::TraceStep::Flight& flight : step.flights()) {
    snapshot.flights.push_back(decode(flight));
  }
  for (const pb::Drop& drop : step.drops()) {
    snapshot.drops.push_back(decode(drop));
    require(exists(snapshot.drops.back().from) && exists(snapshot.drops.back().to),
            "a lost message is of an agent that does not exist");
  }
}

void TraceReader::read_change(std::string_view bytes) {
  pb::TraceFaultChange entry;
  require(parse(bytes, entry), "a fault change does not parse");
  FaultChange change{entry.step(), entry.id()};
  // Later faults would get other numbers, and with them other draws.
  changes_missing_ = entry.added().empty() ? entry.id() >= faults_ : entry.id() > faults_;
  if (changes_missing_) {
    return;
  }
  if (!entry.added().empty()) {
    require(entry.id() == faults_++ && faults_ <= limits::faults, "a live fault is out of place");
    const Node fault = parse_yaml(entry.added(), source_ + ", in a live fault");
    change.added = read_fault(Value{fault, "the fault"}, scenario());
  }
  changes_.push_back(std::move(change));
}

} // namespace covey
