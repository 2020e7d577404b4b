#pragma once

#include <deque>
#include <optional>

#include "model/time.hpp"
#include "robot/tracer/network/ip_frame.hpp"

namespace covey {

/// The timers of one end of a TCP connection, in virtual time. The kernel's own run on the real
/// clock, so they are set out of reach, and all that it sends twice is dropped. This sends again
/// what was lost, probes a closed window, keeps the connection alive and gives it up, as Linux
/// would.
class TcpConnection {
public:
  /// What a program has set on the socket.
  struct Options {
    std::optional<Time> keepalive_idle;
    Time keepalive_interval{};
    int keepalive_probes = 0;
    std::optional<Time> user_timeout;
  };

  /// Where segments go, and how to reach the socket.
  class Ends {
  public:
    virtual ~Ends() = default;
    virtual void to_radio(const IpFrame& frame) = 0;
    virtual void to_kernel(const IpFrame& frame) = 0;

    /// These get a segment that the socket sent. The first gives none if no program has it open.
    virtual std::optional<Options> options_of(const Segment& sent) = 0;
    virtual void note_timeout(const Segment& sent) = 0;
  };

  /// For the kernel's SYN, whose random number becomes `first_sequence`.
  TcpConnection(const Segment& syn, std::uint32_t first_sequence, Time now);

  /// Whether this SYN is the one that it began with.
  bool began_with(const Segment& syn) const { return syn.sequence() + shift_ == first_sequence_; }

  void from_kernel(Ends& ends, Segment segment, Time now);
  void from_radio(Ends& ends, Segment segment, Time now);

  /// Takes an ICMP error that quotes this sequence number, and gives the number as the kernel knows
  /// it.
  std::uint32_t on_error(std::uint32_t sequence);

  /// When `on_timer` is due.
  Time next() const { return std::min(retry_at_, idle_check_at_); }
  void on_timer(Ends& ends, Time now);

  bool is_over() const { return is_over_; }

  /// The only way to end the kernel's socket.
  void reset_socket(Ends& ends) const;

private:
  struct Sent {
    Segment segment;
    Time time;
    bool was_resent = false;
  };

  void take_acknowledgement(Ends& ends, const Segment& segment, Time now);
  void resend(Ends& ends, std::size_t count);
  void retry(Ends& ends, Time now);
  void check_idle(Ends& ends, Time now);
  void restart_retries(Time now);
  void give_up(Ends& ends, bool by_timeout);
  void send_probe(Ends& ends) const;
  Time timeout() const;
  bool is_opening() const { return oldest_ == first_sequence_; }
  bool has_closed() const { return has_sent_fin_ && has_got_fin_ && unacknowledged_.empty(); }

  std::uint32_t first_sequence_;
  std::uint32_t shift_; ///< From the kernel's numbers to those on the radio, which all below use.
  std::uint32_t oldest_;
  std::uint32_t next_sequence_;
  Segment last_sent_;
  std::deque<Sent> unacknowledged_;
  std::optional<std::uint32_t> recovering_until_;
  std::size_t resent_ = 0; ///< Of the first unacknowledged ones, in this recovery.
  int duplicates_ = 0;
  std::uint32_t peer_window_ = 0xFFFF; ///< As in its header.
  unsigned peer_scale_ = 0;
  std::optional<Time> round_trip_;
  Time variation_{};
  int retries_ = 0;
  int unanswered_probes_ = 0;
  Time last_heard_;
  Time retry_at_ = Time::max();
  Time idle_check_at_ = Time::max();
  bool has_sent_fin_ = false;
  bool has_got_fin_ = false;
  bool is_over_ = false;
};

} // namespace covey
