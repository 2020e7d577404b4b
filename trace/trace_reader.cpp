#include "trace/trace_reader.hpp"

#include <cstring>
#include <filesystem>
#include <fstream>

#include <fmt/core.h>

#include "config/scenario_reader.hpp"
#include "model/limits.hpp"
#include "network/codec.hpp"
#include "trace/flight_codec.hpp"
#include "trace/trace_format.hpp"
#include "util/errors.hpp"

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
    : in_(std::move(in)), source_(source), reader_(*in_, source) {
  const std::optional<mcap::Reader::Message> first = reader_.next();
  if (!first && reader_.cut_off()) {
    throw InputError(fmt::format("{}: was cut off before its scenario; repeat the run", source_));
  }
  if (!first || first->topic != header_topic) {
    throw InputError(fmt::format("{}: is an MCAP file, but does not begin with {}; name one that "
                                 "`covey run --trace` wrote",
                                 source_, header_topic));
  }
  try {
    read_header(first->bytes);
  } catch (const MalformedMessage& error) {
    reader_.damaged(error.what());
  }
}

bool TraceReader::next(Snapshot& snapshot) {
  try {
    while (const std::optional<mcap::Reader::Message> message = reader_.next()) {
      if (message->topic == steps_topic) {
        read_step(message->bytes, snapshot);
        return true;
      }
      if (message->topic == faults_topic) {
        read_change(message->bytes);
      } else if (message->topic == result_topic) {
        require(parse(message->bytes, result_.emplace()), "its result does not parse");
      }
    }
    require(result_ || reader_.cut_off(), "it has no result");
    // A run that broke before its agents had started has no step at all.
    require(!result_ || steps_read_ == result_->steps() + 1 || result_->steps() + steps_read_ == 0,
            "its last steps are missing");
  } catch (const MalformedMessage& error) {
    reader_.damaged(error.what());
  }
  return false;
}

std::optional<std::string> TraceReader::warning() const {
  if (!reader_.cut_off()) {
    return std::nullopt;
  }
  return fmt::format("{} was cut off, or is still being written; it holds {}", source_,
                     steps_read_ == 0 ? "no step" : fmt::format("steps 0 to {}", steps_read_ - 1));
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
  scenario_ = read_scenario(root, source_, grid_of(header)).scenario;
  require(scenario_.seed == header.seed(), "it has two different seeds");
  faults_ = scenario_.faults.size();
}

void TraceReader::read_step(std::string_view bytes, Snapshot& snapshot) {
  pb::TraceStep& step = step_.fresh();
  require(parse(bytes, step), "a step does not parse");
  require(step.step() == steps_read_++, "a step is missing");
  const std::size_t agents = scenario_.agent_count();
  require(static_cast<std::size_t>(step.agents_size()) == agents, "a step lacks agents");
  const auto exists = [&](AgentId id) { return id >= 1 && id <= agents; };
  snapshot.step = step.step();
  snapshot.features = scenario_.features.size();
  snapshot.cells.clear();
  snapshot.states.clear();
  snapshot.status.clear();
  snapshot.heard.reset(agents);
  snapshot.readings.reset(agents);
  snapshot.drops.clear();
  for (const pb::TraceStep::Agent& agent : step.agents()) {
    const std::size_t i = snapshot.size();
    require(agent.id() == i + 1 &&
                static_cast<std::size_t>(agent.state_size()) == snapshot.features,
            "an agent's entry is out of place or incomplete");
    snapshot.cells.push_back(decode(agent.cell()));
    require(scenario_.grid->contains(snapshot.cells.back()), "an agent is off the grid");
    snapshot.states.insert(snapshot.states.end(), agent.state().begin(), agent.state().end());
    snapshot.status.push_back(decode(agent.status()));
    for (const AgentId sender : agent.heard()) {
      require(exists(sender), "an agent heard one that does not exist");
      snapshot.heard.add(i, sender);
    }
    for (const pb::Reading& reading : agent.readings()) {
      snapshot.readings.add(i, decode(reading));
    }
  }
  require(static_cast<std::size_t>(step.flights_size()) == (scenario_.physics ? agents : 0),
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
  if (entry.added().empty()) {
    require(entry.id() < faults_, "it heals a fault that does not exist");
  } else {
    require(entry.id() == faults_++ && faults_ <= limits::faults, "a live fault is out of place");
    const Node fault = parse_yaml(entry.added(), source_ + ", in a live fault");
    change.added = read_fault(Value{fault, "the fault"}, scenario_);
  }
  changes_.push_back(std::move(change));
}

} // namespace covey
