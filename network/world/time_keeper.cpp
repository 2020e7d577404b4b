#include "network/world/time_keeper.hpp"

namespace covey {

void TimeKeeper::expect(WorkerId worker, Time step_end) {
  step_end_ = step_end;
  running_ += workers_[worker].is_running ? 0 : 1;
  workers_[worker].is_running = true;
}

bool TimeKeeper::take(WorkerId worker, const pb::Progress& progress) {
  const auto sender = workers_.find(worker);
  const auto is_known = [&](const pb::Progress::Batch& batch) {
    return workers_.contains(batch.worker());
  };
  if (sender == workers_.end() || !sender->second.is_running ||
      !std::ranges::all_of(progress.batches(), is_known)) {
    return false;
  }
  sender->second.is_running = false;
  sender->second.next = std::clamp(Time{progress.next_ns()}, Time{}, latest_time);
  for (const pb::Progress::Batch& batch : progress.batches()) {
    Worker& receiver = workers_.at(batch.worker());
    ++receiver.batches[worker];
    receiver.new_senders.insert(worker);
    receiver.first_due = std::clamp(Time{batch.first_due_ns()}, Time{}, receiver.first_due);
  }
  --running_;
  if (running_ == 0) {
    let_run();
  }
  return true;
}

void TimeKeeper::let_run() {
  Lookahead lookahead{limits_, step_end_};
  for (auto& [id, worker] : workers_) {
    worker.next = std::min(worker.next, std::exchange(worker.first_due, latest_time));
    lookahead.add(worker.next);
  }
  const bool is_last = lookahead.is_done();
  for (auto& [id, worker] : workers_) {
    if (const Time until = lookahead.safe_until(worker.next); is_last || worker.next < until) {
      pb::Advance order;
      order.set_until_ns(until.count());
      for (const WorkerId sender : std::exchange(worker.new_senders, {})) {
        (*order.mutable_batches())[sender] = worker.batches[sender];
      }
      order.set_is_last(is_last);
      worker.is_running = !is_last;
      running_ += is_last ? 0 : 1;
      send_(id, order);
    }
  }
}

} // namespace covey
