#pragma once

#include <chrono>
#include <exception>
#include <string>

#include "model/result.hpp"
#include "model/scenario.hpp"
#include "model/world/run_observer.hpp"
#include "network/message_arena.hpp"
#include "proto/trace.pb.h"
#include "trace/mcap_writer.hpp"

namespace covey {

/// Records a run as it goes. A write that fails throws `RunError`, which ends the run.
class TraceWriter final : public RunObserver {
public:
  /// `images` adds the cameras' whole images, and `calls` the robots' calls. Throws `InputError` if
  /// `path` cannot be used.
  TraceWriter(const std::string& path, const Scenario& scenario, bool images = false,
              MessageDetail detail = MessageDetail::payloads, bool calls = false);

  MessageDetail wants_messages() const override { return detail_; }
  bool wants_calls() const override { return has_calls_; }

  Pictures wants_pictures() const override {
    return cameras_.empty() ? Pictures::thumbnails : Pictures::images;
  }

  void while_waiting(World& /*world*/) override { flush_if_due(); }
  void on_snapshot(const Snapshot& snapshot) override;
  void on_change(const FaultChange& change) override;

  /// Adds the result and the index. Throws `RunError` if this or any earlier write failed.
  void finish(const Result& result);

private:
  std::uint64_t time_of(Step step) const;
  void add_camera_images(const Snapshot& snapshot);
  void flush_if_due();

  OutputFile file_;
  mcap::Writer writer_;
  std::uint16_t steps_;
  std::uint16_t faults_;
  std::uint16_t result_;
  std::optional<std::uint16_t> poses_;
  std::vector<std::uint16_t> cameras_; ///< By agent.
  std::uint64_t step_ns_;
  MessageDetail detail_;
  bool has_calls_;
  MessageArena<pb::TraceStep> step_;
  std::chrono::steady_clock::time_point next_flush_;
  std::exception_ptr failure_;
};

} // namespace covey
