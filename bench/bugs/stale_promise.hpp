#pragma once

#include "node.hpp"

/// Single-decree Paxos, in which agents 1 and 2 propose. The bug: a proposer takes a promise for an
/// earlier ballot of its own as one for the present.
class StalePromise final : public Node {
  static constexpr std::int64_t values = 10; // A vote is its ballot times this, plus its value.

  void begin(const Disk& disk) override {
    promised_ = disk[0];
    vote_ = disk[1];
    ballot_ = disk[2];
    chosen_ = disk[3];
    next_ = draw(2, 25);
  }

  void receive(const Letter& letter) override {
    if (letter.type == "prepare" && letter.number > promised_) {
      promised_ = letter.number;
      send(letter.from, "promise", promised_, vote_);
    } else if (letter.type == "accept" && letter.number >= promised_) {
      promised_ = letter.number;
      vote_ = letter.number * values + letter.value;
      send(letter.from, "accepted", letter.number, letter.value);
    } else if (letter.type == "promise" && is_asking_ && (!mended || letter.number == ballot_)) {
      best_ = std::max(best_, letter.value);
      if (answers_.insert(letter.from); is_majority(answers_.size())) {
        is_asking_ = false;
        answers_.clear();
        to_everyone("accept", best_ == 0 ? id : best_ % values);
      }
    } else if (letter.type == "accepted" && letter.number == ballot_ && !is_asking_) {
      answers_.insert(letter.from);
      chosen_ = is_majority(answers_.size()) ? letter.value : chosen_;
    }
  }

  void tick() override {
    if (id <= 2 && chosen_ == 0 && now >= next_) {
      ballot_ = (std::max(ballot_, promised_) / 2 + 1) * 2 + id - 1;
      is_asking_ = true;
      best_ = 0;
      answers_.clear();
      to_everyone("prepare", 0);
      next_ = now + draw(8, 14);
    }
    save({promised_, vote_, ballot_, chosen_});
    report("decision", chosen_);
  }

  void to_everyone(const char* type, std::int64_t value) {
    send(0, type, ballot_, value);
    send(id, type, ballot_, value);
  }

  std::int64_t promised_ = 0;
  std::int64_t vote_ = 0;
  std::int64_t ballot_ = 0;
  std::int64_t chosen_ = 0;
  std::int64_t best_ = 0;
  std::int64_t next_ = 0;
  bool is_asking_ = false;
  std::set<AgentId> answers_;
};
