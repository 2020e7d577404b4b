#pragma once

#include "node.hpp"

/// Agent 1 auctions one task. If its award is not accepted in time, it cancels that, and once that
/// is confirmed it begins another round. The bug: a bidder takes an award that comes after its
/// cancel.
class LateAward final : public Node {
  void begin(const Disk& disk) override {
    round_ = disk[0];
    winner_ = static_cast<AgentId>(disk[1]);
    is_sold_ = disk[2] != 0;
    cancelled_ = disk[3];
    next_ = draw(5, 25);
  }

  void receive(const Letter& letter) override {
    const bool is_current = letter.number == round_;
    if (letter.type == "offer") {
      send(1, "bid", letter.number, draw(1, 99));
    } else if (letter.type == "award" && (!mended || letter.number > cancelled_)) {
      round_ = letter.number;
      send(1, "accept", round_);
    } else if (letter.type == "cancel") {
      cancelled_ = std::max(cancelled_, letter.number);
      round_ = round_ <= cancelled_ ? 0 : round_;
      send(1, "cancelled", letter.number);
    } else if (letter.type == "bid" && is_current) {
      bids_[letter.value] = letter.from;
    } else if (letter.type == "accept" && is_current && cancelled_ < round_) {
      is_sold_ = true;
    } else if (letter.type == "cancelled" && is_current && winner_ != 0) {
      winner_ = 0;
      bids_.clear();
      ++round_;
    }
  }

  void tick() override {
    if (id == 1 && !is_sold_ && now >= next_) {
      next_ = now + 4;
      if (winner_ != 0) {
        cancelled_ = round_;
        send(winner_, "cancel", round_);
      } else if (!bids_.empty()) {
        winner_ = bids_.begin()->second;
        send(winner_, "award", round_);
      } else {
        round_ = std::max<std::int64_t>(round_, 1);
        send(0, "offer", round_);
      }
    }
    save({round_, winner_, is_sold_ ? 1 : 0, cancelled_});
    report("task", id != 1 && round_ != 0 ? 1 : 0);
  }

  std::int64_t round_ = 0; // For a bidder, that of the award that it holds.
  std::int64_t cancelled_ = 0;
  std::int64_t next_ = 0;
  AgentId winner_ = 0;
  bool is_sold_ = false;
  std::map<std::int64_t, AgentId> bids_;
};
