#pragma once

#include "node.hpp"

/// Agent 1 keeps the list of members, and numbers its views. The bug: it saves a view at once only
/// when it evicts. One that readmits waits for the next flush, so a crash gives its number to
/// another.
class ReusedView final : public Node {
  void begin(const Disk& disk) override {
    view_ = disk[0];
    members_ = disk[0] == 0 ? (1 << agents) - 1 : disk[1];
    if (id == 1) { // A restart begins a view, and waits for the others to be heard again.
      members_ = view_++ == 0 ? members_ : 1;
      save({view_, members_});
    }
  }

  void receive(const Letter& letter) override {
    if (letter.type == "alive") {
      heard_[letter.from] = now;
      if ((members_ & bit_of(letter.from)) == 0) {
        change(letter.from, mended);
      }
    } else if (letter.number > view_) {
      view_ = letter.number;
      members_ = letter.value;
    }
  }

  void tick() override {
    for (const auto& [member, step] : heard_) {
      if (now - step > 8 && (members_ & bit_of(member)) != 0) {
        change(member, true);
      }
    }
    if (now % 3 == id % 3) {
      id == 1 ? send(0, "view", view_, members_) : send(1, "alive");
    }
    if (id == 1 && now % 5 == 0) {
      save({view_, members_});
    }
    report("view", view_);
    report("members", members_);
  }

  static std::int64_t bit_of(AgentId member) { return 1 << (member - 1); }

  void change(AgentId member, bool saves) {
    members_ ^= bit_of(member);
    send(0, "view", ++view_, members_);
    if (saves) {
      save({view_, members_});
    }
  }

  std::int64_t view_ = 0;
  std::int64_t members_ = 0;
  std::map<AgentId, std::int64_t> heard_;
};
