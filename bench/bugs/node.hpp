#pragma once

#include <random>
#include <set>

#include <covey/covey.hpp>

using covey::AgentId;
using covey::Param;
using covey::Params;

/// What these protocols share. A message has a type and two numbers, and a disk some numbers.
class Node : public covey::Controller {
public:
  struct Letter {
    AgentId from;
    std::string type;
    std::int64_t number;
    std::int64_t value;
  };
  using Disk = std::array<std::int64_t, 4>;

  void start(const covey::Start& start, covey::Action& action) final {
    id = start.id;
    agents = start.agents;
    mended = start.params.at("mended").flag();
    random_.seed(start.seed);
    action_ = &action;
    const std::optional<Param> saved = start.saved();
    Disk disk{};
    for (std::size_t i = 0; saved && i < disk.size(); ++i) {
      disk.at(i) = saved->list().at(i).whole();
    }
    begin(disk);
  }

  void step(const covey::Observation& seen, covey::Action& action) final {
    now = seen.number;
    action_ = &action;
    for (const covey::Message& message : seen.inbox) {
      const Param body = message.body();
      receive({message.from, body.at("type").text(), body.at("n").whole(), body.at("v").whole()});
    }
    tick();
  }

protected:
  virtual void begin(const Disk& disk) = 0;
  virtual void receive(const Letter& letter) = 0;
  virtual void tick() = 0;

  /// To 0 means to all.
  void send(AgentId to, const char* type, std::int64_t number = 0, std::int64_t value = 0) {
    const Params body{{"type", type}, {"n", number}, {"v", value}};
    to == 0 ? action_->send_all(body) : action_->send(to, body);
  }
  void save(const Disk& disk) { action_->save(std::vector<Param>(disk.begin(), disk.end())); }

  /// 0 removes the var.
  void report(const char* name, std::int64_t value) {
    action_->report(name, value == 0 ? Param::null() : value);
  }
  std::int64_t draw(std::int64_t low, std::int64_t high) {
    return low + static_cast<std::int64_t>(random_() % static_cast<std::uint64_t>(high - low + 1));
  }
  bool is_majority(std::size_t count) const { return count > agents / 2; }

  AgentId id = 0;
  std::uint32_t agents = 0;
  bool mended = false;
  std::int64_t now = 0;

private:
  std::minstd_rand random_;
  covey::Action* action_ = nullptr;
};
