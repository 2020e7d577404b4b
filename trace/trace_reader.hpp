#pragma once

#include <deque>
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

  const Scenario& scenario() const { return scenario_; }

  /// Reads the next step. False after the last.
  bool next(Snapshot& snapshot);

  /// The live changes that stood before the steps read so far, until a caller removes them.
  std::deque<FaultChange>& changes() { return changes_; }

  /// After the last step: how the run ended, unless the trace was cut off before that.
  const std::optional<pb::TraceResult>& result() const { return result_; }

  /// After the last step: what the user should know, if the trace was cut off.
  std::optional<std::string> warning() const;

private:
  void read_header(std::string_view bytes);
  void read_step(std::string_view bytes, Snapshot& snapshot);
  void read_change(std::string_view bytes);

  std::unique_ptr<std::istream> in_;
  std::string source_;
  mcap::Reader reader_;
  Scenario scenario_;
  Step steps_read_ = 0;
  std::size_t faults_ = 0;
  MessageArena<pb::TraceStep> step_;
  std::deque<FaultChange> changes_;
  std::optional<pb::TraceResult> result_;
};

} // namespace covey
