#pragma once

#include <array>
#include <cstddef>

#include <google/protobuf/arena.h>

namespace covey {

/// Memory for one protobuf message at a time. A step's frame has an entry per agent, and without
/// an arena each entry would cost an allocation.
template <class Message>
class MessageArena {
public:
  /// An empty message. The one before it is gone.
  Message& fresh() {
    arena_.Reset();
    return *google::protobuf::Arena::CreateMessage<Message>(&arena_);
  }

private:
  google::protobuf::ArenaOptions options() {
    google::protobuf::ArenaOptions options;
    options.initial_block = first_block_.data();
    options.initial_block_size = first_block_.size();
    options.start_block_size = options.max_block_size = 32 * first_block_.size();
    return options;
  }

  alignas(std::max_align_t) std::array<char, 2048> first_block_{};
  google::protobuf::Arena arena_{options()};
};

} // namespace covey
