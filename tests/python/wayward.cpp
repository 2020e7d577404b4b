// A `covey` program with controllers for the tests.
#include <algorithm>
#include <csignal>
#include <cstdio>
#include <random>
#include <stdexcept>

#include <unistd.h>

#include <covey/covey.hpp>

namespace {

/// Misbehaves when it hears one message twice.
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

/// Uses all of the interface, in a way that depends on everything that it is told.
class Chatter final : public covey::Controller {
public:
  void start(const covey::Start& start, covey::Action& action) override {
    agents_ = start.agents;
    random_.seed(start.seed);
    memory_ = start.saved().value_or(0).whole<std::uint64_t>();
    action.send_all("hello");
  }

  void step(const covey::Observation& seen, covey::Action& action) override {
    for (const covey::Message& message : seen.inbox) {
      for (const unsigned char byte : message.payload.body) {
        memory_ = memory_ * 31 + byte + message.sent;
      }
    }
    for (std::uint64_t count = random_() % 4; count > 0; --count) {
      action.send(1 + random_() % agents_, covey::Params{{"memory", memory_}, {"é", count}});
    }
    if (random_() % 4 == 0) {
      action.send_all(memory_);
      action.save(memory_);
    }
    action.broadcast =
        random_() % 2 == 0 ? std::optional{covey::Payload{action.state}} : std::nullopt;
    action.report("memory", random_() % 9 == 0 ? covey::Param::null() : memory_);
  }

private:
  std::uint32_t agents_ = 0;
  std::minstd_rand random_;
  std::uint64_t memory_ = 0;
};

} // namespace

int main(int argc, char** argv) {
  covey::add_controller<Wayward>("wayward");
  covey::add_controller<Chatter>("chatter");
  return covey::run_program(argc, argv);
}
