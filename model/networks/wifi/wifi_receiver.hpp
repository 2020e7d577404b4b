#pragma once

#include "model/networks/journey.hpp"
#include "model/networks/topology.hpp"
#include "model/networks/wifi/wifi_phy.hpp"

namespace covey {

/// A transmission, as it reaches one node.
struct WifiSignal {
  NodeId sender = 0;
  Time start{};
  Time end{};
  double power_dbm = 0;
};

/// What one node has lately had on its antenna, which decides what it can receive.
class WifiReceiver {
public:
  /// One frame of a transmission.
  struct Part {
    Time start{};
    Time end{};
    double bytes = 0;
  };

  /// The node's own transmissions count as this strong.
  static constexpr double own_dbm = 100;

  void add(const WifiSignal& signal, Time now);

  /// For a signal that has just ended, with its power after fading. `luck` is a draw from 0 to 1.
  Fate receive(const WifiSignal& wanted, const Part& part, const WifiRate& rate,
               double sensitivity_dbm, double luck) const;

private:
  std::vector<WifiSignal> signals_;
  Time last_end_{};
};

} // namespace covey
