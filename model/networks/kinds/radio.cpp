#include "model/link/signal.hpp"
#include "model/networks/network_kind.hpp"

namespace covey {
namespace {

class RadioKind final : public NetworkKind {
public:
  RadioKind()
      : NetworkKind({.help = "A radio that treats every frame alike, as a scenario's `radio` does",
                     .radio_keys = {{"range"},
                                    {"link_drop"},
                                    {"loss"},
                                    {"distance_loss"},
                                    {"line_of_sight"},
                                    {"latency"},
                                    {"power_dbm"},
                                    {"sensitivity_dbm"},
                                    {"path_loss"},
                                    {"channel"}},
                     .lacks = {{"rate", "write channel: {rate: 5kbit}"}}}) {}

  std::string summary(const NetworkSpec& network, double cell_size) const override {
    return radio_summary(network.radio, cell_size);
  }
};

} // namespace

std::unique_ptr<NetworkKind> make_radio_network() { return std::make_unique<RadioKind>(); }

} // namespace covey
