#include "model/controllers/consensus.hpp"

namespace covey {

void Consensus::start(const Start& start, Action& action) {
  alpha_ = start.params.at("alpha").number();
  gain_ = start.params.at("gain").number();
  action.broadcast = Payload{.values = action.state};
}

void Consensus::step(const Observation& observation, Action& action) {
  // The order of operations is part of the model: other languages must get the same bits.
  for (std::size_t feature = 0; feature < action.state.size(); ++feature) {
    const double state = action.state[feature];
    double sum = 0;
    for (const Message& message : observation.inbox) {
      if (feature < message.payload.values.size()) {
        sum += message.payload.values[feature] - state;
      }
    }
    double next = state + alpha_ * sum;
    for (const Reading& reading : observation.readings) {
      if (reading.feature == feature) {
        next = next - gain_ * (state - reading.value);
      }
    }
    action.state[feature] = next;
    if (action.broadcast) {
      action.broadcast->values[feature] = next;
    }
  }
}

} // namespace covey
