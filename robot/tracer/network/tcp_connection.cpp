#include "robot/tracer/network/tcp_connection.hpp"

namespace covey {
namespace {

using namespace std::chrono_literals;

// Linux's defaults.
constexpr Time first_timeout = 1s;
constexpr Time least_margin = 200ms;
constexpr Time longest_timeout = 120s;
constexpr Time closing_time = 60s;
constexpr int orphan_retries = 8;

/// No keep-alive starts sooner, so the socket need not be looked for before.
constexpr Time least_idle_time = 1s;

/// How long that many retries take at the shortest timeout. `tcp_retries2` stands for that time.
Time time_for_retries(int count) {
  constexpr int doublings = 9;
  return least_margin * ((2 << std::min(count, doublings)) - 1) +
         longest_timeout * std::max(count - doublings, 0);
}

Segment acknowledging(Segment syn, std::uint32_t number) {
  syn.set(syn.transport_start() + 13, 1, Segment::syn | Segment::ack);
  syn.set_numbers(syn.sequence(), number);
  return syn;
}

} // namespace

TcpConnection::TcpConnection(const Segment& syn, std::uint32_t first_sequence,
                             std::optional<Segment> peers_syn, Time now)
    : first_sequence_(first_sequence), shift_(first_sequence - syn.sequence()),
      oldest_(first_sequence), next_sequence_(first_sequence), last_sent_(syn),
      peers_syn_(std::move(peers_syn)), last_heard_(now) {
  peer_scale_ = peers_syn_ ? peers_syn_->window_scale() : 0;
}

void TcpConnection::from_kernel(Ends& ends, DeviceId device, Segment segment, Time now) {
  device_ = device;
  if (handshakes_end_ && segment.has(Segment::syn) &&
      segment.sequence() + shift_ != first_sequence_) {
    shift_ = first_sequence_ - segment.sequence();
    kernel_has_repeated_syn_ = false;
    from_peer(ends, device, *std::exchange(handshakes_end_, std::nullopt), now);
    return;
  }
  if (device != loopback_device) {
    segment.set_numbers(segment.sequence() + shift_, segment.acknowledged());
  }
  if (segment.has(Segment::rst)) {
    is_over_ = !is_opening() || segment.has(Segment::ack); // Otherwise it refuses an old segment.
  } else if (is_own_repeat(ends, segment)) {
    return;
  } else {
    const bool is_held = holds_ack(segment, now);
    if (segment.length() > 0) {
      next_sequence_ = segment.sequence() + segment.length();
      largest_segment_ = std::max(largest_segment_, segment.length());
      has_sent_fin_ = has_sent_fin_ || segment.has(Segment::fin);
      has_closed_first_ = has_closed_first_ || (has_sent_fin_ && !peers_fin_);
      unacknowledged_.push_back({segment, now});
      if (unacknowledged_.size() == 1) {
        restart_retries(now);
      }
    }
    last_sent_ = segment.bare(Segment::ack, next_sequence_, segment.acknowledged());
    if (is_held) {
      return;
    }
  }
  if (device != loopback_device) {
    send(ends, segment, now);
  }
}

/// Whether the kernel has sent it by a timer or a count of its own, so that it is to be dropped.
bool TcpConnection::is_own_repeat(Ends& ends, const Segment& segment) {
  const std::uint32_t end = segment.sequence() + segment.length();
  if (segment.length() > 0) {
    const bool is_repeat = !is_before(next_sequence_, end);
    kernel_has_repeated_syn_ = kernel_has_repeated_syn_ || (is_repeat && is_opening());
    return is_repeat;
  }
  const bool is_probe = is_before(end, oldest_);
  if (is_probe && device_ != loopback_device) { // It gets its answer here.
    answer_for_peer(ends, peer_window_);
  }
  return is_probe;
}

void TcpConnection::answer_for_peer(Ends& ends, std::uint32_t window) const {
  Segment answer = last_sent_.reversed();
  answer.set(answer.transport_start() + 14, 2, window);
  ends.to_kernel(device_, answer.bare(Segment::ack, last_sent_.acknowledged(), oldest_ - shift_));
}

// One that repeats the last tells of a gap or of a larger window, and never waits.
bool TcpConnection::holds_ack(const Segment& segment, Time now) {
  return device_ != loopback_device && segment.length() == 0 && !peers_fin_ && has_got_data_ &&
         segment.acknowledged() != last_sent_.acknowledged() &&
         delayed_ack_.holds(segment.acknowledged() - told_, now);
}

void TcpConnection::send(Ends& ends, const Segment& segment, Time now) {
  delayed_ack_.on_sent(segment.length() > 0 && !segment.has(Segment::syn),
                       segment.acknowledged() != told_, now);
  told_ = segment.acknowledged();
  ends.to_peer(device_, segment);
}

void TcpConnection::acknowledge_now(Ends& ends, Time now) {
  delayed_ack_.stop_expecting_answers();
  if (delayed_ack_.due() != Time::max()) {
    send(ends, last_sent_, now);
  }
}

void TcpConnection::from_peer(Ends& ends, DeviceId device, Segment segment, Time now) {
  const bool ends_handshake = is_opening() && segment.has(Segment::ack) &&
                              !segment.has(Segment::rst) &&
                              segment.acknowledged() == next_sequence_;
  if (ends_handshake && kernel_has_repeated_syn_ && device != loopback_device &&
      restart_handshake(ends)) {
    handshakes_end_ = segment;
    return;
  }
  if (is_opening() && !peers_syn_ && device != loopback_device && segment.has(Segment::syn) &&
      !segment.has(Segment::ack) && !segment.has(Segment::rst)) {
    answer_crossing_syn(ends, segment, now);
    return;
  }
  if (ends_handshake && crossing_syn_ && !segment.has(Segment::syn)) {
    from_peer(ends, device, acknowledging(*crossing_syn_, next_sequence_), now);
  }
  last_heard_ = now;
  unanswered_probes_ = 0;
  timeout_error_ = ETIMEDOUT;
  idle_check_at_ = now + least_idle_time;
  const bool has_data = segment.length() > 0 && !segment.has(Segment::syn);
  if (has_closed() && has_data &&
      !is_before(last_sent_.acknowledged(), segment.sequence() + segment.length())) {
    ends.to_peer(device_, last_sent_); // As TIME_WAIT would, which the kernel does without.
    return;
  }
  if (has_data) {
    has_got_data_ = true;
    delayed_ack_.on_data(segment.length(), segment.sequence() == last_sent_.acknowledged(),
                         timeout(), now);
  }
  if (segment.has(Segment::fin)) {
    peers_fin_ = segment.sequence() + segment.length() - 1;
  }
  peer_scale_ = segment.has(Segment::syn) ? segment.window_scale() : peer_scale_;
  if (segment.has(Segment::rst)) {
    is_over_ = is_ended_by(segment);
  } else if (segment.has(Segment::ack)) {
    take_acknowledgement(ends, segment, now);
  } else if (is_opening() && peers_syn_ && segment.sequence() == peers_syn_->sequence() &&
             device != loopback_device) {
    resend_from_start(ends, 1, now); // The peer has not got the answer to its SYN.
  }
  if (device != loopback_device) {
    if (segment.has(Segment::ack)) {
      segment.set_numbers(segment.sequence(), segment.acknowledged() - shift_);
    }
    ends.to_kernel(device, segment);
  }
}

// Linux also takes a reset with the number of the FIN before it.
bool TcpConnection::is_ended_by(const Segment& reset) const {
  const std::uint32_t expected = last_sent_.acknowledged();
  return reset.sequence() == expected ||
         (reset.sequence() == peers_fin_ && reset.sequence() + 1 == expected && !has_closed()) ||
         (is_opening() && reset.has(Segment::ack) && reset.acknowledged() == next_sequence_);
}

// The kernel is kept from seeing it, so that it can still begin anew. It gets a SYN-ACK once the
// peer has acknowledged this one.
void TcpConnection::answer_crossing_syn(Ends& ends, const Segment& syn, Time now) {
  crossing_syn_ = syn;
  Segment& own = unacknowledged_.front().segment;
  own = acknowledging(own, syn.sequence() + 1);
  resend_from_start(ends, 1, now);
}

// A kernel that has repeated its SYN twice starts with a window of one segment, and it repeats by
// the real clock. So it is made to begin anew, which the peer never sees.
bool TcpConnection::restart_handshake(Ends& ends) {
  if (!peers_syn_) {
    return ends.connect_again(last_sent_);
  }
  ends.to_kernel(device_, peers_syn_->bare(Segment::rst, peers_syn_->sequence() + 1, 0));
  ends.to_kernel(device_, *peers_syn_);
  return true;
}

// NewReno, as in RFC 6582, with the round trip as in RFC 6298.
void TcpConnection::take_acknowledgement(Ends& ends, const Segment& segment, Time now) {
  const std::uint32_t acknowledged = segment.acknowledged();
  if (is_before(acknowledged, oldest_) || is_before(next_sequence_, acknowledged)) {
    return;
  }
  const bool has_same_window = peer_window_ == segment.window();
  peer_window_ = segment.window();
  largest_peer_window_ =
      std::max(largest_peer_window_, peer_window_ << (segment.has(Segment::syn) ? 0 : peer_scale_));
  if (acknowledged == oldest_) {
    if (unacknowledged_.empty() && !has_same_window) {
      restart_retries(now);
    } else if (!unacknowledged_.empty() && has_same_window && segment.length() == 0) {
      take_duplicate(ends, now);
    }
    return;
  }
  oldest_ = acknowledged;
  for (; !unacknowledged_.empty(); unacknowledged_.pop_front()) {
    const Sent& sent = unacknowledged_.front();
    if (is_before(acknowledged, sent.segment.sequence() + sent.segment.length())) {
      break;
    }
    if (const Time sample = now - sent.time; !sent.was_resent && !recovering_until_) {
      variation_ =
          round_trip_ ? (3 * variation_ + std::chrono::abs(*round_trip_ - sample)) / 4 : sample / 2;
      round_trip_ = (7 * round_trip_.value_or(sample) + sample) / 8;
    }
    resent_ -= resent_ > 0 ? 1 : 0;
  }
  duplicates_ = 0;
  lost_at_ = Time::max();
  restart_retries(now);
  if (recovering_until_ && is_before(acknowledged, *recovering_until_)) {
    resend(ends, 2, now);
  } else {
    recovering_until_.reset();
    resent_ = 0;
  }
}

// As in RACK, RFC 8985: a segment is lost if a later one has arrived, and its own round trip is
// over.
void TcpConnection::take_duplicate(Ends& ends, Time now) {
  if (device_ == loopback_device) { // There the kernel's own repeat gets through.
    return;
  }
  ++duplicates_;
  const Time round_trip = round_trip_.value_or(first_timeout);
  const Time due = unacknowledged_.front().time + round_trip;
  if (recovering_until_ ? now >= due : duplicates_ == 3) {
    recover(ends, now);
  } else if (!recovering_until_) {
    lost_at_ = std::max(due + round_trip / 4, now);
  }
}

void TcpConnection::recover(Ends& ends, Time now) {
  lost_at_ = Time::max();
  resend_from_start(ends, 1, now);
  retry_at_ = now + timeout();
}

void TcpConnection::resend(Ends& ends, std::size_t count, Time now) {
  for (; count > 0 && resent_ < unacknowledged_.size(); --count) {
    Sent& sent = unacknowledged_[resent_];
    if (!is_before(sent.segment.sequence(), *recovering_until_)) {
      return;
    }
    ++resent_;
    sent.was_resent = true;
    sent.time = now;
    if (!sent.segment.has(Segment::syn)) {
      sent.segment.set(sent.segment.transport_start() + 14, 2, last_sent_.window());
      sent.segment.set_numbers(sent.segment.sequence(), last_sent_.acknowledged());
    } else {
      sent.segment.update_transport_checksum(); // One from lo has none yet.
    }
    ends.to_peer(device_, sent.segment);
  }
}

void TcpConnection::resend_from_start(Ends& ends, std::size_t count, Time now) {
  recovering_until_ = next_sequence_;
  resent_ = 0;
  resend(ends, count, now);
}

void TcpConnection::restart_retries(Time now) {
  retries_ = undone_retries_ = 0;
  const bool waits =
      !unacknowledged_.empty() || (peer_window_ << peer_scale_ < full_segment() && !has_sent_fin_);
  retry_at_ = waits ? now + timeout() : Time::max();
}

/// With a smaller window than this, the kernel waits for its timer.
std::uint32_t TcpConnection::full_segment() const {
  return std::min(device_ == loopback_device ? 65'495U : largest_segment_,
                  std::max(largest_peer_window_ / 2, 536U));
}

Time TcpConnection::timeout() const {
  const Time first =
      round_trip_ ? *round_trip_ + std::max(4 * variation_, least_margin) : first_timeout;
  return std::min(first * (1 << std::min(retries_ - undone_retries_, 10)), longest_timeout);
}

void TcpConnection::check_stranded(Ends& ends, Time now) {
  const bool is_stranded = device_ != loopback_device && ends.is_stranded(last_sent_);
  stranded_check_at_ = is_stranded ? now + least_margin : Time::max();
  if (is_stranded && retry_at_ == Time::max() &&
      ends.options_of(last_sent_).value_or(Options{}).has_unsent_data) {
    retry_at_ = now + timeout();
  }
}

void TcpConnection::on_timer(Ends& ends, Time now) {
  if (stranded_check_at_ <= now) {
    check_stranded(ends, now);
  }
  if (delayed_ack_.due() <= now) {
    acknowledge_now(ends, now);
  }
  if (lost_at_ <= now) {
    for (; duplicates_ < 3; ++duplicates_) { // Only the third makes the kernel slow down.
      answer_for_peer(ends, peer_window_);
    }
    recover(ends, now);
  }
  if (retry_at_ <= now) {
    retry(ends, now);
  }
  if (idle_check_at_ <= now && !is_over_) {
    check_idle(ends, now);
  }
}

bool TcpConnection::has_tried_enough(Ends& ends, const std::optional<Options>& options,
                                     Time now) const {
  const NetworkSettings& settings = ends.settings();
  if (options && options->user_timeout) {
    return now - first_retry_ >= *options->user_timeout;
  }
  if (is_opening()) {
    return retries_ >= (peers_syn_ ? settings.number("ipv4/tcp_synack_retries")
                                   : options.value_or(Options{}).syn_retries.value_or(
                                         settings.number("ipv4/tcp_syn_retries")));
  }
  int most = settings.number("ipv4/tcp_retries2");
  if (!options && has_sent_fin_) {
    most = settings.number("ipv4/tcp_orphan_retries");
    most = most > 0 ? most : orphan_retries;
  }
  return unacknowledged_.empty() ? unanswered_probes_ >= most
                                 : now - first_retry_ >= time_for_retries(most);
}

void TcpConnection::retry(Ends& ends, Time now) {
  if (retries_ == 0) {
    first_retry_ = is_opening() ? unacknowledged_.front().time : now;
  }
  const std::optional<Options> options = ends.options_of(last_sent_);
  const std::uint32_t window = peer_window_ << peer_scale_;
  const bool is_stranded = stranded_check_at_ != Time::max();
  if (unacknowledged_.empty() && window > 0 &&
      !is_stranded) { // The kernel only sends if it is told of more room.
    if (!options || options->has_unsent_data) {
      answer_for_peer(ends, std::min((full_segment() >> peer_scale_) + 1, 0xFFFFU));
    }
    retry_at_ = now + timeout();
    return;
  }
  if (has_tried_enough(ends, options, now)) {
    give_up(ends, true);
    return;
  }
  if (unacknowledged_.empty()) {
    ++unanswered_probes_;
    send_probe(ends);
  } else {
    if (const Segment& first = unacknowledged_.front().segment;
        window > 0 && first.length() > window) {
      cut_to(first.bytes().size() - IpFrame::ip_start - first.length() + window);
    }
    resend_from_start(ends, 1, now);
  }
  ++retries_;
  retry_at_ = now + timeout();
  if (options && options->user_timeout) {
    retry_at_ = std::min(retry_at_, first_retry_ + *options->user_timeout);
  }
}

void TcpConnection::check_idle(Ends& ends, Time now) {
  const Time idle = now - last_heard_;
  idle_check_at_ = now + std::min(idle, closing_time); // A program may yet set its options.
  if (retry_at_ != Time::max()) {
    return;
  }
  const std::optional<Options> found = has_closed() ? std::nullopt : ends.options_of(last_sent_);
  const Options options = found.value_or(Options{});
  const Time lingers = has_closed()
                           ? closing_time
                           : std::chrono::seconds{ends.settings().number("ipv4/tcp_fin_timeout")};
  if (!found && has_sent_fin_ && idle < lingers) {
    idle_check_at_ = last_heard_ + lingers;
  } else if (!found && has_sent_fin_) {
    if (!has_closed()) {
      give_up(ends, false);
    }
    is_over_ = true;
  } else if (options.keepalive_idle && idle < *options.keepalive_idle) {
    idle_check_at_ = last_heard_ + *options.keepalive_idle;
  } else if (options.keepalive_idle) {
    const bool is_dead = options.user_timeout
                             ? unanswered_probes_ > 0 && idle >= *options.user_timeout
                             : unanswered_probes_ >= options.keepalive_probes;
    is_dead ? give_up(ends, true) : send_probe(ends);
    ++unanswered_probes_;
    idle_check_at_ = now + options.keepalive_interval;
  }
}

void TcpConnection::send_probe(Ends& ends) const {
  ends.to_peer(device_, last_sent_.bare(Segment::ack, oldest_ - 1, last_sent_.acknowledged()));
}

void TcpConnection::reset_socket(Ends& ends) const {
  ends.to_kernel(device_,
                 last_sent_.reversed().bare(Segment::rst | Segment::ack, last_sent_.acknowledged(),
                                            next_sequence_ - shift_));
}

// The kernel can only be given a reset. `note_timeout` has the program see the right error.
void TcpConnection::give_up(Ends& ends, bool by_timeout) {
  if (by_timeout) {
    ends.note_timeout(last_sent_, timeout_error_);
  }
  reset_socket(ends);
  is_over_ = true;
}

void TcpConnection::cut_to(std::size_t mtu) {
  for (const Sent& sent : std::exchange(unacknowledged_, {})) {
    for (Segment& piece : sent.segment.split(mtu)) {
      unacknowledged_.push_back({std::move(piece), sent.time, sent.was_resent});
    }
  }
}

std::uint32_t TcpConnection::on_error(Ends& ends, std::uint32_t sequence, const IpFrame& error,
                                      Time now) {
  const std::optional<std::size_t> mtu = error.path_mtu();
  if (error.says_unreachable() && !is_opening()) {
    timeout_error_ = error.get(error.transport_start(), 2) == 0x0301 ? EHOSTUNREACH : ENETUNREACH;
    if (sequence == oldest_ && !unacknowledged_.empty() && retries_ > undone_retries_) {
      ++undone_retries_;
      retry_at_ = std::min(retry_at_, std::max(unacknowledged_.front().time + timeout(), now));
    }
  }
  is_over_ = is_over_ || (is_opening() && sequence == first_sequence_ && !mtu);
  const auto is_too_large = [&](const Sent& sent) {
    return sent.segment.bytes().size() > IpFrame::ip_start + *mtu;
  };
  if (mtu && std::ranges::any_of(unacknowledged_, is_too_large)) {
    cut_to(*mtu);
    resend_from_start(ends, unacknowledged_.size(), now);
  }
  return sequence - shift_;
}

} // namespace covey
