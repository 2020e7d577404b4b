#pragma once

#include <functional>
#include <map>
#include <set>

#include "model/link/lookahead.hpp"
#include "network/step_codec.hpp"

namespace covey {

/// Within a step in virtual time, tells the workers that share the robots how far each may run. It
/// sees when frames are due, and never a frame.
class TimeKeeper {
public:
  using Send = std::function<void(WorkerId, const pb::Advance&)>;

  TimeKeeper(const Lookahead::Limits& limits, Send send)
      : limits_(limits), send_(std::move(send)) {}

  /// A worker has been sent its turn of a step that ends then.
  void expect(WorkerId worker, Time step_end);

  /// False if it was not expected.
  bool take(WorkerId worker, const pb::Progress& progress);

private:
  struct Worker {
    bool is_running = false;
    Time next{};
    Time first_due = latest_time;              ///< Of the frames sent to it since it last ran.
    std::map<WorkerId, std::uint64_t> batches; ///< Sent to it in the whole run, by sender.
    std::set<WorkerId> new_senders;            ///< Since it last ran.
  };

  void let_run();

  Lookahead::Limits limits_;
  Send send_;
  Time step_end_{};
  std::map<WorkerId, Worker> workers_;
  std::size_t running_ = 0;
};

} // namespace covey
