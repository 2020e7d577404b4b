#include "model/world/run_account.hpp"

#include <algorithm>

namespace covey {

void RunAccount::restart() {
  totals_.clear();
  step_.clear();
  in_flight_ = waiting_ = refused_frames_ = 0;
  timing_ = {};
  lost_workers_.clear();
  why_not_reproducible_.clear();
}

void RunAccount::mark_irreproducible(const std::string& why) {
  if (why_not_reproducible_.empty()) {
    why_not_reproducible_ = why;
  }
}

void RunAccount::report(Result& result, bool real_time) const {
  result.stats = totals_;
  result.in_flight = in_flight_;
  result.refused_frames = refused_frames_;
  result.outside_influence = why_not_reproducible_;
  result.losses = lost_workers_;
  if (real_time) {
    // Without a barrier no one sees all messages at once, and a sender may report after its
    // receiver.
    const std::uint64_t ended = totals_.delivered + totals_.total_dropped();
    result.stats.sent = std::max(totals_.sent + totals_.duplicated, ended) - totals_.duplicated;
    result.in_flight = result.stats.sent + totals_.duplicated - ended;
    result.timing = timing_;
  }
}

} // namespace covey
