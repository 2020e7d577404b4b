#pragma once

#include "node.hpp"

/// An election by terms. The bug: a candidate counts votes, and not voters.
class DoubleVote final : public Node {
  void begin(const Disk& disk) override {
    term_ = disk[0];
    has_voted_ = disk[1] != 0;
    timer_ = draw(10, 30);
  }

  void receive(const Letter& letter) override {
    if (letter.number > term_) {
      enter(letter.number, false);
    }
    if (letter.number < term_) {
      return;
    }
    if (letter.type == "ask" && !has_voted_) {
      enter(term_, true);
      send(letter.from, "vote", term_);
    } else if (letter.type == "vote" && !votes_.empty() &&
               !(mended && votes_.contains(letter.from))) {
      votes_.insert(letter.from);
    } else if (letter.type == "heartbeat") {
      timer_ = draw(10, 30);
    }
  }

  void tick() override {
    const bool leads = is_majority(votes_.size());
    if (leads && now % 3 == 0) {
      send(0, "heartbeat", term_);
    } else if (!leads && --timer_ <= 0) {
      enter(term_ + 1, true);
      votes_ = {id};
      send(0, "ask", term_);
    }
    report("term", term_);
    report("leads_term", leads ? term_ : 0);
  }

  void enter(std::int64_t term, bool has_voted) {
    term_ = term;
    has_voted_ = has_voted;
    votes_.clear();
    timer_ = draw(10, 30);
    save({term_, has_voted ? 1 : 0});
  }

  std::int64_t term_ = 0;
  std::int64_t timer_ = 0;
  bool has_voted_ = false;
  std::multiset<AgentId> votes_;
};
