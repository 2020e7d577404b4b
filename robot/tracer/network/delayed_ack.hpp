#pragma once

#include "model/time.hpp"

namespace covey {

/// Linux's rules for when a TCP receiver holds an acknowledgement back. The kernel itself is made
/// to send each at once, since its timer goes by the real clock.
class DelayedAck {
public:
  /// `timeout` is the connection's for sending again.
  void on_data(std::uint32_t size, bool is_in_order, Time timeout, Time now) {
    if (!last_data_ || now - *last_data_ > timeout || !is_in_order) {
      quick_acks_ = 16;
    }
    is_interactive_ = is_interactive_ && is_in_order;
    last_data_ = now;
    full_size_ = std::max(full_size_, size);
    small_segments_ += size < full_size_ ? 1 : 0;
  }

  /// For the kernel's acknowledgement of `bytes` that the peer has not been told of. True if it is
  /// to wait until `due`.
  bool holds(std::uint32_t bytes, Time now) {
    const bool may_wait =
        is_interactive_ ? small_segments_ < 2 : quick_acks_ == 0 && small_segments_ == 0;
    if (!may_wait || bytes > full_size_) {
      return false;
    }
    due_ = std::min(due_, now + delay);
    return true;
  }

  /// Any segment carries the acknowledgement. One with data soon after the peer's makes the
  /// connection interactive, where the next answer is expected to carry it too.
  void on_sent(bool has_data, bool acknowledges_more, Time now) {
    is_interactive_ = is_interactive_ || (has_data && last_data_ && now - *last_data_ < delay);
    quick_acks_ -= acknowledges_more && quick_acks_ > 0 ? 1 : 0;
    small_segments_ = 0;
    due_ = Time::max();
  }

  /// The wait was in vain, or the program has set TCP_QUICKACK.
  void stop_expecting_answers() { is_interactive_ = false; }

  Time due() const { return due_; }

private:
  static constexpr Time delay = std::chrono::milliseconds{40};

  Time due_ = Time::max();
  std::optional<Time> last_data_;
  std::uint32_t full_size_ = 536;
  int quick_acks_ = 0;
  int small_segments_ = 0; ///< Since the last acknowledgement.
  bool is_interactive_ = false;
};

} // namespace covey
