#include <covey/covey.hpp>

/// The paper's controller: average with whoever is near, and trust your own sensor.
class Mine : public covey::Controller {
public:
  void start(const covey::Start& start, covey::Action& action) override {
    alpha_ = start.params.at("alpha").number();
    gain_ = start.params.at("gain").number();
    action.broadcast = covey::Payload{action.state};
  }

  void step(const covey::Observation& seen, covey::Action& action) override {
    for (std::size_t feature = 0; feature < action.state.size(); ++feature) {
      const double state = action.state[feature];
      double pull = 0;
      for (const covey::Message& message : seen.inbox) {
        pull += message.payload.values.at(feature) - state;
      }
      action.state[feature] += alpha_ * pull;
      for (const covey::Reading& reading : seen.readings) {
        if (reading.feature == feature) {
          action.state[feature] -= gain_ * (state - reading.value);
        }
      }
      action.broadcast->values[feature] = action.state[feature]; // Faster than a new Payload.
    }
    // To steer, set action.move to one of seen.moves. Otherwise the robot walks at random.
  }

private:
  double alpha_ = 0;
  double gain_ = 0;
};

int main(int argc, char** argv) {
  covey::add_controller<Mine>("mine", {{"alpha", 1.0 / 13}, {"gain", 1}});
  return covey::run_program(argc, argv);
}
