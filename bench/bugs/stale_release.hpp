#pragma once

#include "node.hpp"

/// Agent 1 grants a lease, which the others take, use and release. The bug: a release does not say
/// which lease it ends, so a late one ends its sender's next.
class StaleRelease final : public Node {
  static constexpr std::int64_t length = 12;

  void begin(const Disk& disk) override {
    holder_ = disk[0];
    expiry_ = disk[1];
    ended_ = disk[2];
    next_ = draw(0, 10);
  }

  void receive(const Letter& letter) override {
    if (letter.type == "acquire" && now >= expiry_) {
      holder_ = letter.from;
      expiry_ = now + length;
      send(letter.from, "grant", expiry_);
    } else if (letter.type == "release" && letter.from == holder_ &&
               (!mended || letter.number == expiry_)) {
      expiry_ = 0;
    } else if (letter.type == "grant" && letter.number > std::max(ended_, now)) {
      expiry_ = letter.number;
      next_ = now + 5;
    }
  }

  void tick() override {
    if (id != 1 && now >= next_ && expiry_ > ended_) {
      ended_ = expiry_;
      send(1, "release", expiry_);
      next_ = now + draw(4, 16);
    } else if (id != 1 && now >= next_) {
      send(1, "acquire");
      next_ = now + 3;
    }
    save({holder_, expiry_, ended_});
    report("holds_until", id != 1 && expiry_ > ended_ ? expiry_ : 0);
  }

  std::int64_t holder_ = 0;
  std::int64_t expiry_ = 0;
  std::int64_t ended_ = 0; // The expiry of the last lease that it released.
  std::int64_t next_ = 0;
};
