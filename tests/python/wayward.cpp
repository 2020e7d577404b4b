// A `covey` program whose controllers misbehave when they hear one message twice.
#include <algorithm>
#include <csignal>
#include <cstdio>
#include <random>
#include <stdexcept>

#include <unistd.h>

#include <covey/covey.hpp>

namespace {

class Wayward final : public covey::Controller {
public:
  void start(const covey::Start& start, covey::Action& action) override {
    vice_ = start.params.at("vice").text();
    action.broadcast.emplace();
  }

  void step(const covey::Observation& seen, covey::Action& action) override {
    const auto same = [](const covey::Message& a, const covey::Message& b) {
      return a.from == b.from && a.sent == b.sent;
    };
    if (std::ranges::adjacent_find(seen.inbox, same) == seen.inbox.end()) {
      return;
    }
    if (vice_ == "signal") {
      std::puts("heard an echo");
      std::raise(SIGSEGV);
    } else if (vice_ == "hang") {
      while (pause() < 0) {
      }
    } else if (vice_ == "throw") {
      throw std::runtime_error("an echo");
    }
    action.state[0] = vice_ == "dice" ? 2.0 + std::random_device{}() : 1e308 * (seen.number + 9);
  }

private:
  std::string vice_;
};

} // namespace

int main(int argc, char** argv) {
  covey::add_controller<Wayward>("wayward");
  return covey::run_program(argc, argv);
}
