#include "trace/trace_writer.hpp"

#include "config/scenario_paths.hpp"
#include "config/scenario_writer.hpp"
#include "model/limits.hpp"
#include "network/codec.hpp"
#include "proto/foxglove.pb.h"
#include "trace/flight_codec.hpp"
#include "trace/mcap.hpp"
#include "trace/movement_codec.hpp"
#include "trace/port_codec.hpp"
#include "trace/trace_format.hpp"
#include "util/encoding.hpp"
#include "util/errors.hpp"
#include <filesystem>

namespace covey {
namespace {

constexpr std::chrono::milliseconds flush_period{500};

constexpr std::uint64_t second_ns = 1'000'000'000;

std::uint64_t step_ns_of(const Scenario& scenario) {
  if (scenario.physics) {
    return static_cast<std::uint64_t>(std::llround(scenario.physics->step_time * second_ns));
  }
  return scenario.has_robots() || scenario.virtual_period
             ? static_cast<std::uint64_t>(scenario.step_length().count())
             : second_ns;
}

void set_stamp(std::uint64_t time, google::protobuf::Timestamp& stamp) {
  stamp.set_seconds(static_cast<std::int64_t>(time / second_ns));
  stamp.set_nanos(static_cast<std::int32_t>(time % second_ns));
}

pb::TraceHeader header_of(const std::string& path, const Scenario& scenario, MessageDetail detail,
                          bool calls) {
  const Grid& grid = *scenario.grid;
  pb::TraceHeader header;
  header.set_format_version(trace_version);
  header.set_covey_version(COVEY_VERSION);
  header.set_detail(static_cast<pb::MessageDetail>(detail));
  header.set_has_calls(calls);
  if (scenario.has_robots() && scenario.virtual_period) {
    header.set_virtual_time_revision(virtual_time_revision);
  }
  header.set_seed(scenario.seed);
  header.set_scenario(to_yaml(scenario));
  if (has_paths(scenario)) {
    header.set_folder(std::filesystem::absolute(path).lexically_normal().parent_path().string());
  }
  header.set_width(static_cast<std::uint32_t>(grid.width()));
  header.set_height(static_cast<std::uint32_t>(grid.height()));
  std::vector<std::uint8_t> bits((grid.size() + 7) / 8);
  for (std::uint32_t i = 0; i < grid.size(); ++i) {
    bits[i / 8] |= (grid.is_open(grid.cell_at(i)) ? 1U : 0U) << i % 8;
  }
  header.set_open_cells(bits.data(), bits.size());
  encode_movements(scenario, header);
  return header;
}

} // namespace

TraceWriter::TraceWriter(const std::string& path, const Scenario& scenario, bool images,
                         MessageDetail detail, bool calls)
    : file_(path, "trace", mcap::magic), writer_(file_, "covey " COVEY_VERSION),
      steps_(writer_.add_channel(steps_topic, *pb::TraceStep::descriptor())),
      faults_(writer_.add_channel(faults_topic, *pb::TraceFaultChange::descriptor())),
      result_(writer_.add_channel(result_topic, *pb::TraceResult::descriptor())),
      step_ns_(step_ns_of(scenario)), detail_(detail), has_calls_(calls) {
  for (AgentId id = 1; images && id <= scenario.agent_count(); ++id) {
    cameras_.push_back(writer_.add_channel(std::string{camera_topic} + std::to_string(id),
                                           *foxglove::CompressedImage::descriptor()));
  }
  if (scenario.has_positions()) {
    poses_ = writer_.add_channel(poses_topic, *foxglove::PosesInFrame::descriptor());
  }
  writer_.add(writer_.add_channel(header_topic, *pb::TraceHeader::descriptor()), 0,
              header_of(path, scenario, detail, calls));
}

void TraceWriter::on_snapshot(const Snapshot& snapshot) {
  pb::TraceStep& step = step_.fresh();
  step.set_step(snapshot.step);
  for (std::size_t i = 0; i < snapshot.size(); ++i) {
    pb::TraceStep::Agent& agent = *step.add_agents();
    agent.set_id(snapshot.peer(i).id);
    encode(snapshot.cells[i], *agent.mutable_cell());
    agent.mutable_state()->Assign(snapshot.state(i).begin(), snapshot.state(i).end());
    agent.set_status(encode(snapshot.status[i]));
    agent.mutable_heard()->Assign(snapshot.heard[i].begin(), snapshot.heard[i].end());
    if (!snapshot.vars_of(i).empty()) {
      agent.set_vars(json_of(snapshot.vars[i]));
    }
    agent.set_bodies(snapshot.traffic_of(i));
    encode_motion(snapshot, i, agent);
    for (const Reading& reading : snapshot.readings[i]) {
      encode(reading, *agent.add_readings());
    }
  }
  step.mutable_air_loads()->Assign(snapshot.air_loads.begin(), snapshot.air_loads.end());
  for (const PortRecord& port : snapshot.ports) {
    encode(port, *step.add_ports());
  }
  if (!snapshot.log.empty()) {
    encode(snapshot.log, *step.mutable_log());
  }
  if (detail_ != MessageDetail::payloads && !step.log().payloads().empty()) { // A page wants them.
    MessageLog bare = snapshot.log;
    bare.remove_payloads();
    step.clear_log();
    encode(bare, *step.mutable_log());
  }
  for (const ProgramEvent& event : snapshot.programs) {
    encode(event, *step.add_programs());
  }
  for (std::size_t i = 0; has_calls_ && i < snapshot.calls.size(); ++i) {
    encode(snapshot.calls[i], *step.add_calls());
  }
  for (const Drop& drop : snapshot.drops) {
    encode(drop, *step.add_drops());
  }
  for (const Flight& flight : snapshot.flights) {
    encode(flight, *step.add_flights());
  }
  if (step.ByteSizeLong() > limits::frame_bytes) {
    failure_ = std::make_exception_ptr(RunError("a step is too large for a trace; use fewer agents "
                                                "or features, --no-payloads, or no --trace"));
    std::rethrow_exception(failure_);
  }
  writer_.add(steps_, time_of(snapshot.step), step);
  add_camera_images(snapshot);
  if (poses_) {
    foxglove::PosesInFrame poses;
    set_stamp(time_of(snapshot.step), *poses.mutable_timestamp());
    encode_poses(snapshot, poses);
    writer_.add(*poses_, time_of(snapshot.step), poses);
  }
  flush_if_due();
}

std::uint64_t TraceWriter::time_of(Step step) const { return step * step_ns_; }

void TraceWriter::add_camera_images(const Snapshot& snapshot) {
  const std::uint64_t time = time_of(snapshot.step);
  for (std::size_t i = 0; i < cameras_.size(); ++i) {
    if (!snapshot.flights[i].image.empty()) {
      foxglove::CompressedImage image;
      set_stamp(time, *image.mutable_timestamp());
      image.set_frame_id("camera_" + std::to_string(i + 1));
      image.set_format("jpeg");
      image.set_data(snapshot.flights[i].image);
      writer_.add(cameras_[i], time, image);
    }
  }
}

void TraceWriter::on_change(const FaultChange& change) {
  pb::TraceFaultChange entry;
  entry.set_step(change.step);
  entry.set_id(change.index);
  entry.set_added(change.added ? to_yaml(*change.added) : "");
  writer_.add(faults_, time_of(change.step), entry);
}

void TraceWriter::finish(const Result& result) {
  if (failure_) {
    std::rethrow_exception(failure_);
  }
  pb::TraceResult entry;
  entry.set_outcome(std::string{name_of(result.verdict.outcome)});
  entry.set_reason(valid_utf8(result.verdict.reason));
  entry.set_steps(result.steps);
  entry.set_digest(result.digest);
  entry.set_reproducible(result.why_not_reproducible().empty());
  entry.set_sent(result.stats.sent);
  entry.set_duplicated(result.stats.duplicated);
  entry.set_delivered(result.stats.delivered);
  entry.set_dropped(result.stats.total_dropped());
  entry.set_in_flight(result.in_flight);
  for (std::size_t fault = 0; fault < result.faults.size(); ++fault) {
    entry.add_hits(result.stats.hits_of(fault));
  }
  entry.mutable_metrics()->insert(result.metrics.begin(), result.metrics.end());
  if (const std::optional<Violation>& violation = result.verdict.violation) {
    const std::vector<AgentId> agents = violation->at_fault();
    entry.set_step_at_fault(result.step_at_fault());
    entry.mutable_agents_at_fault()->Assign(agents.begin(), agents.end());
  }
  if (result.near_miss) {
    encode(*result.near_miss, *entry.mutable_near_miss());
  }
  writer_.add(result_, time_of(result.steps), entry);
  writer_.finish();
}

void TraceWriter::flush_if_due() {
  const auto now = std::chrono::steady_clock::now();
  if (failure_ || (now < next_flush_ && writer_.pending_bytes() < limits::mebibyte)) {
    return;
  }
  next_flush_ = now + flush_period;
  try {
    writer_.flush();
  } catch (const RunError&) {
    failure_ = std::current_exception();
    throw;
  }
}

} // namespace covey
