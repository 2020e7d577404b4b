#include "model/controllers/consensus.hpp"

#include <algorithm>

namespace covey {

void Consensus::start(const Start& start, Action& action) {
  alpha_ = start.params.at("alpha").number();
  gain_ = start.params.at("gain").number();
  action.broadcast = Payload{.values = action.state};
}

void Consensus::step(const Observation& observation, Action& action) {
  for (std::uint32_t feature = 0; feature < action.state.size(); ++feature) {
    const auto each_heard = [&](auto take) {
      for (const Message& message : observation.inbox) {
        if (feature < message.payload.values.size()) {
          take(message.payload.values[feature]);
        }
      }
    };
    const auto reading = std::ranges::find(observation.readings, feature, &Reading::feature);
    action.state[feature] = next(action.state[feature], each_heard,
                                 reading == observation.readings.end() ? nullptr : &*reading);
    if (action.broadcast) {
      action.broadcast->values[feature] = action.state[feature];
    }
  }
}

} // namespace covey
