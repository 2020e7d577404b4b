#pragma once

#include "node.hpp"

/// Agent 1 coordinates one transaction, with presumed abort. The bug: the log is written two
/// steps late, for the coordinator's decision or else for a participant's vote.
template <bool lazy_coordinator>
class TwoPhaseCommit final : public Node {
  enum State : std::uint8_t { idle, prepared, committed, aborted };

  void begin(const Disk& disk) override {
    // A restart knows of the transaction, from the work that it had begun.
    state_ = disk[0] == prepared && id == 1 ? aborted : static_cast<State>(disk[0]);
    state_ = disk[1] != 0 && state_ == idle ? aborted : state_;
    begins_ = draw(10, 40);
  }

  void receive(const Letter& letter) override {
    if (letter.type == "prepare") {
      if (state_ == idle) {
        save({idle, 1});
        enter(prepared, !lazy_coordinator);
      }
      send(1, state_ == aborted ? "no" : "yes");
    } else if (letter.type == "yes" && state_ == prepared) {
      if (ready_.insert(letter.from); ready_.size() == agents - 1) {
        enter(committed, lazy_coordinator);
        send(0, "commit");
      }
    } else if (letter.type == "no" && state_ == prepared) {
      enter(aborted, false);
    } else if (letter.type == "query" && state_ >= committed) {
      send(letter.from, state_ == committed ? "commit" : "abort");
    } else if ((letter.type == "commit" || letter.type == "abort") && state_ == prepared) {
      enter(letter.type == "commit" ? committed : aborted, false);
    }
  }

  void tick() override {
    if (writes_at_ != 0 && now >= writes_at_) {
      enter(state_, false);
    }
    if (id == 1 && state_ == idle && now >= begins_) {
      enter(prepared, false);
      send(0, "prepare");
    } else if (state_ == prepared && now >= since_ + 6) {
      id == 1 ? enter(aborted, false) : send(1, "query");
    }
    if (id == 1 && now % 4 == 0) {
      send(0, "ping");
    }
    report("decision", id != 1 && state_ >= committed ? state_ : 0);
  }

  void enter(State state, bool is_lazy) {
    state_ = state;
    since_ = now;
    writes_at_ = is_lazy && !mended ? now + 2 : 0;
    if (writes_at_ == 0) {
      save({state_, 1});
    }
  }

  State state_ = idle;
  std::int64_t begins_ = 0;
  std::int64_t since_ = 0;
  std::int64_t writes_at_ = 0;
  std::set<AgentId> ready_;
};
