#pragma once

#include <cerrno>
#include <deque>
#include <optional>

#include "robot/tracer/network/delayed_ack.hpp"
#include "robot/tracer/network/ip_frame.hpp"
#include "robot/tracer/network/settings.hpp"

namespace covey {

/// A device, by its place among those that a robot has had.
using DeviceId = int;

/// `lo`, where the kernel delivers each segment itself and the tracer only looks on.
inline constexpr DeviceId loopback_device = -1;

/// The timers of one end of a TCP connection, in virtual time. The kernel's own run on the real
/// clock, so they are set out of reach, and all that it sends twice is dropped. This sends again
/// what was lost, delays acknowledgements, probes a closed window, keeps the connection alive and
/// gives it up, as Linux would.
class TcpConnection {
public:
  /// What a program has set on the socket.
  struct Options {
    std::optional<Time> keepalive_idle;
    Time keepalive_interval{};
    int keepalive_probes = 0;
    std::optional<Time> user_timeout;
    std::optional<int> syn_retries;
    bool has_unsent_data = false;
  };

  /// Where segments go, and how to reach the socket.
  class Ends {
  public:
    virtual ~Ends() = default;
    virtual void to_peer(DeviceId device, const IpFrame& frame) = 0;
    virtual void to_kernel(DeviceId device, const IpFrame& frame) = 0;
    virtual const NetworkSettings& settings() const = 0;

    /// These get a segment that the socket sent. The first gives none if no program has it open.
    virtual std::optional<Options> options_of(const Segment& sent) = 0;
    virtual void note_timeout(const Segment& sent, int error) = 0;

    /// Whether the robot has lost the socket's address, so that the kernel sends nothing for it.
    virtual bool is_stranded(const Segment& sent) = 0;

    /// Has the kernel begin its `connect` anew. False if no program has the socket open.
    virtual bool connect_again(const Segment& sent) = 0;
  };

  /// For the kernel's SYN, whose random number becomes `first_sequence`. If that answers one of the
  /// peer's, this is `peers_syn`.
  TcpConnection(const Segment& syn, std::uint32_t first_sequence, std::optional<Segment> peers_syn,
                Time now);

  /// Whether this SYN is the one that it began with.
  bool began_with(const Segment& syn) const {
    return syn.sequence() + shift_ == first_sequence_ || handshakes_end_;
  }

  void from_kernel(Ends& ends, DeviceId device, Segment segment, Time now);
  void from_peer(Ends& ends, DeviceId device, Segment segment, Time now);

  /// Takes an ICMP error that quotes this sequence number, and gives the number as the kernel knows
  /// it.
  std::uint32_t on_error(Ends& ends, std::uint32_t sequence, const IpFrame& error, Time now);

  /// A stranded socket's data never shows, so the tracer has to look for it again and again.
  void check_stranded(Ends& ends, Time now);

  /// For TCP_QUICKACK, and when a delayed acknowledgement is due.
  void acknowledge_now(Ends& ends, Time now);

  /// When `on_timer` is due.
  Time next() const {
    return std::min({retry_at_, lost_at_, idle_check_at_, stranded_check_at_, delayed_ack_.due()});
  }
  void on_timer(Ends& ends, Time now);

  bool is_over() const { return is_over_; }
  bool has_yet_to_deliver() const {
    return !is_opening() && (!has_sent_fin_ || !unacknowledged_.empty());
  }
  bool is_in_time_wait() const { return has_closed() && has_closed_first_; }

  /// The only way to end the kernel's socket.
  void reset_socket(Ends& ends) const;

private:
  struct Sent {
    Segment segment;
    Time time;
    bool was_resent = false;
  };

  bool is_own_repeat(Ends& ends, const Segment& segment);
  bool holds_ack(const Segment& segment, Time now);
  void send(Ends& ends, const Segment& segment, Time now);
  bool is_ended_by(const Segment& reset) const;
  bool restart_handshake(Ends& ends);
  void answer_crossing_syn(Ends& ends, const Segment& syn, Time now);
  void take_acknowledgement(Ends& ends, const Segment& segment, Time now);
  void take_duplicate(Ends& ends, Time now);
  void recover(Ends& ends, Time now);
  void resend(Ends& ends, std::size_t count, Time now);
  void resend_from_start(Ends& ends, std::size_t count, Time now);
  bool has_tried_enough(Ends& ends, const std::optional<Options>& options, Time now) const;
  void retry(Ends& ends, Time now);
  void check_idle(Ends& ends, Time now);
  void restart_retries(Time now);
  void give_up(Ends& ends, bool by_timeout);
  void send_probe(Ends& ends) const;
  void answer_for_peer(Ends& ends, std::uint32_t window) const;
  void cut_to(std::size_t mtu);
  std::uint32_t full_segment() const;
  Time timeout() const;
  bool is_opening() const { return oldest_ == first_sequence_; }
  bool has_closed() const { return has_sent_fin_ && peers_fin_ && unacknowledged_.empty(); }

  DeviceId device_ = 0; ///< On which the kernel last sent.
  std::uint32_t first_sequence_;
  std::uint32_t shift_; ///< From the kernel's numbers to the peer's, which all below use.
  std::uint32_t oldest_;
  std::uint32_t next_sequence_;
  Segment last_sent_;      ///< Bare, with the kernel's latest acknowledgement and window.
  std::uint32_t told_ = 0; ///< The latest acknowledgement that has gone to the peer.
  std::optional<Segment> peers_syn_;
  std::optional<Segment> crossing_syn_; ///< Of a peer that connects at the same time.
  bool kernel_has_repeated_syn_ = false;
  std::optional<Segment> handshakes_end_; ///< It waits for the kernel's new SYN.
  DelayedAck delayed_ack_;
  std::deque<Sent> unacknowledged_;
  std::optional<std::uint32_t> recovering_until_;
  std::size_t resent_ = 0; ///< Of the first unacknowledged ones, in this recovery.
  int duplicates_ = 0;
  std::uint32_t peer_window_ = 0xFFFF;    ///< As in its header.
  std::uint32_t largest_peer_window_ = 0; ///< In bytes.
  unsigned peer_scale_ = 0;
  std::optional<Time> round_trip_;
  Time variation_{};
  int retries_ = 0;
  int undone_retries_ = 0;        ///< They do not lengthen the timeout, as in RFC 6069.
  int timeout_error_ = ETIMEDOUT; ///< Or what has last kept it from the peer.
  std::uint32_t largest_segment_ = 1460;
  Time first_retry_{};
  int unanswered_probes_ = 0;
  Time last_heard_;
  Time retry_at_ = Time::max();
  Time lost_at_ = Time::max(); ///< When a gap counts as a loss, unless it is filled before.
  Time idle_check_at_ = Time::max();
  Time stranded_check_at_ = Time::max();
  bool has_got_data_ = false;
  bool has_sent_fin_ = false;
  std::optional<std::uint32_t> peers_fin_; ///< Its number.
  bool has_closed_first_ = false;
  bool is_over_ = false;
};

} // namespace covey
