#pragma once

#include <istream>
#include <memory>
#include <optional>
#include <string>

#include "model/scenario.hpp"
#include "model/world/run_observer.hpp"
#include "network/message_arena.hpp"
#include "proto/trace.pb.h"
#include "trace/mcap_reader.hpp"

namespace covey {

/// Reads a trace step by step. All errors are `InputError`s.
class TraceReader {
public:
  explicit TraceReader(const std::string& path);
  TraceReader(std::unique_ptr<std::istream> in, const std::string& source);

  /// Throws if a filter has removed it. Steps can be read all the same.
  const Scenario& scenario() const;

  /// None if a filter has taken the scenario.
  AgentNames names() const { return scenario_ ? scenario_->names() : AgentNames{}; }

  /// Reads the next step that the trace has. False after the last.
  bool next(Snapshot& snapshot);

  /// The number of state values that each agent has.
  std::size_t features() const { return features_; }

  /// Whether any agent has a position in metres.
  std::span<const NetworkSpec> networks() const {
    return scenario_ ? std::span{scenario_->networks} : std::span<const NetworkSpec>{};
  }
  bool has_positions() const { return has_positions_; }
  bool is_3d() const { return is_3d_; }

  /// False for a trace of version 1.
  bool has_calls() const { return has_calls_; }
  bool has_messages() const { return detail_ != MessageDetail::none; }
  MessageDetail detail() const { return detail_; }

  /// The live changes, in order.
  const std::vector<FaultChange>& changes() const { return changes_; }

  /// How the run ended, unless that was cut off or filtered out.
  const std::optional<pb::TraceResult>& result() const { return result_; }

  /// After the last step: what the user should know, if the trace was cut off or filtered.
  std::optional<std::string> warning() const;

private:
  void read_all_but_steps();
  std::vector<std::string> missing_parts() const;
  const pb::TraceStep& parse_step(std::size_t index);
  void read_header(std::string_view bytes);
  void read_step(const pb::TraceStep& step, Snapshot& snapshot);
  void read_change(std::string_view bytes);

  std::unique_ptr<std::istream> in_;
  std::string source_;
  mcap::Reader reader_;
  std::optional<Scenario> scenario_;
  std::size_t agents_ = 0;
  std::size_t features_ = 0;
  bool has_calls_ = false;
  bool has_positions_ = false;
  bool is_3d_ = false;
  std::size_t next_entry_ = 0;
  Step steps_read_ = 0;
  Step first_step_ = 0;
  Step last_step_ = 0;
  MessageDetail detail_ = MessageDetail::payloads;
  bool changes_missing_ = false;
  std::size_t faults_ = 0;
  MessageArena<pb::TraceStep> step_;
  std::vector<FaultChange> changes_;
  std::optional<pb::TraceResult> result_;
};

} // namespace covey
