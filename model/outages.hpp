#pragma once

#include <cstdint>
#include <vector>

#include "model/fault_plan.hpp"
#include "model/frame.hpp"

namespace covey {

/// Applies `crash` and `pause`: who is out at a step, and who comes back.
class Outages {
public:
  /// An agent whose crash is over.
  struct Return {
    AgentId id = 0;
    bool state_lost = false;
  };

  /// `faults` must outlive this.
  Outages(const FaultPlan& faults, Draws draws, std::size_t agents);

  /// Sets `frame.status` for the frame's step, and lists who must be started again.
  const std::vector<Return>& apply(Frame& frame, Ledger& ledger);

  /// Takes agents down for good, whatever the faults say. False if none is left.
  bool lose(AgentRange agents);

  /// Whether agent `i + 1` is down and not due back.
  bool gone(std::size_t i) const { return records_[i].gone; }

private:
  struct Record {
    bool lost = false;
    bool gone = false;
    bool state_lost = false;
  };

  Status status_of(const Frame& frame, std::size_t i, Ledger& ledger);

  const FaultPlan& faults_;
  Draws draws_;
  std::vector<Record> records_;
  std::vector<std::uint32_t> active_;
  std::vector<Return> returns_;
  bool changed_ = false;
};

} // namespace covey
