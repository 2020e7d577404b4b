#include "model/networks/network_kind.hpp"

namespace covey {
namespace {

class WiredKind final : public NetworkKind {
public:
  WiredKind()
      : NetworkKind(
            {.help = "A switch, on which all members reach each other wherever they are",
             .radio_keys = {{"latency"}, {"loss"}},
             .lacks = {{"rate",
                        "add a fault, as in {kind: bandwidth, rate: 100Mbit, network: NAME}"}},
             .is_wireless = false}) {}

  std::string summary(const NetworkSpec& /*network*/, double /*cell_size*/) const override {
    return "any range";
  }
};

} // namespace

std::unique_ptr<NetworkKind> make_wired_network() { return std::make_unique<WiredKind>(); }

} // namespace covey
