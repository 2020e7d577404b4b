#pragma once

#include "node.hpp"

/// Agent 1 writes to the store, agent 3. Its standby, agent 2, takes over under a higher epoch when
/// it hears nothing. The bug: the store saves the epoch only with a write, and not with its fence.
class ForgottenFence final : public Node {
  void begin(const Disk& disk) override {
    epoch_ = id == 1 ? 1 : disk[0];
    is_in_charge_ = id == 2 && disk[1] != 0;
  }

  void receive(const Letter& letter) override {
    if (letter.type == "heartbeat") {
      silence_ = 0;
    } else if (letter.type == "fence") {
      epoch_ = letter.number;
      send(letter.from, "fenced", epoch_);
      if (mended) {
        save({epoch_});
      }
    } else if (letter.type == "write" && letter.number >= epoch_) {
      epoch_ = letter.number;
      save({epoch_});
      report("written", epoch_ == 1 ? now : 0);
    } else if (letter.type == "fenced" && !is_in_charge_) {
      is_in_charge_ = true;
      save({epoch_, 1});
      report("in_charge_since", now);
    }
  }

  void tick() override {
    if (id == 1 && now % 2 == 0) {
      send(2, "heartbeat");
    }
    if ((id == 1 || is_in_charge_) && now % 4 == id) {
      send(3, "write", epoch_, now);
    }
    if (id == 2 && !is_in_charge_ && ++silence_ > 8 && now % 2 == 0) {
      send(3, "fence", epoch_ = 2);
    }
  }

  std::int64_t epoch_ = 0;
  std::int64_t silence_ = 0;
  bool is_in_charge_ = false;
};
