#include "robot/tracer/network/tcp_connection.hpp"

namespace covey {
namespace {

using namespace std::chrono_literals;

// Linux's defaults.
constexpr Time first_timeout = 1s;
constexpr Time least_margin = 200ms;
constexpr Time longest_timeout = 120s;
constexpr Time closing_time = 60s;
constexpr int syn_retries = 6;
constexpr int data_retries = 15;

constexpr std::uint32_t segment_bytes = 1460;

/// No keep-alive starts sooner, so the socket need not be looked for before.
constexpr Time least_idle_time = 1s;

} // namespace

TcpConnection::TcpConnection(const Segment& syn, std::uint32_t first_sequence, Time now)
    : first_sequence_(first_sequence), shift_(first_sequence - syn.sequence()),
      oldest_(first_sequence), next_sequence_(first_sequence), last_sent_(syn), last_heard_(now) {}

void TcpConnection::from_kernel(Ends& ends, Segment segment, Time now) {
  segment.set_numbers(segment.sequence() + shift_, segment.acknowledged());
  const std::uint32_t end = segment.sequence() + segment.length();
  if (segment.has(Segment::rst)) {
    is_over_ = !is_opening() || segment.has(Segment::ack); // Otherwise it refuses an old segment.
    ends.to_radio(segment);
    return;
  }
  if (segment.length() == 0 &&
      is_before(end, oldest_)) { // The kernel's own probe gets its answer here.
    Segment answer = segment.reversed();
    answer.set(answer.transport_start() + 14, 2, peer_window_);
    ends.to_kernel(answer.bare(Segment::ack, segment.acknowledged(), oldest_ - shift_));
    return;
  }
  if (segment.length() > 0) {
    if (!is_before(next_sequence_, end)) {
      return;
    }
    next_sequence_ = end;
    has_sent_fin_ = has_sent_fin_ || segment.has(Segment::fin);
    unacknowledged_.push_back({segment, now});
    if (unacknowledged_.size() == 1) {
      restart_retries(now);
    }
  }
  last_sent_ = segment.bare(Segment::ack, next_sequence_, segment.acknowledged());
  ends.to_radio(segment);
}

void TcpConnection::from_radio(Ends& ends, Segment segment, Time now) {
  last_heard_ = now;
  unanswered_probes_ = 0;
  idle_check_at_ = now + least_idle_time;
  if (has_closed() && segment.length() > 0 && !segment.has(Segment::syn) &&
      !is_before(last_sent_.acknowledged(), segment.sequence() + segment.length())) {
    ends.to_radio(last_sent_); // As TIME_WAIT would, which the kernel does without.
    return;
  }
  has_got_fin_ = has_got_fin_ || segment.has(Segment::fin);
  peer_scale_ = segment.has(Segment::syn) ? segment.window_scale() : peer_scale_;
  if (segment.has(Segment::rst)) {
    is_over_ =
        segment.sequence() == last_sent_.acknowledged() ||
        (is_opening() && segment.has(Segment::ack) && segment.acknowledged() == next_sequence_);
  } else if (segment.has(Segment::ack)) {
    take_acknowledgement(ends, segment, now);
  }
  if (segment.has(Segment::ack)) {
    segment.set_numbers(segment.sequence(), segment.acknowledged() - shift_);
  }
  ends.to_kernel(segment);
}

// NewReno, as in RFC 6582, with the round trip as in RFC 6298.
void TcpConnection::take_acknowledgement(Ends& ends, const Segment& segment, Time now) {
  const std::uint32_t acknowledged = segment.acknowledged();
  if (is_before(acknowledged, oldest_) || is_before(next_sequence_, acknowledged)) {
    return;
  }
  const bool has_same_window = peer_window_ == segment.window();
  peer_window_ = segment.window();
  if (acknowledged == oldest_) {
    if (unacknowledged_.empty() && !has_same_window) {
      restart_retries(now);
    } else if (!unacknowledged_.empty() && has_same_window && segment.length() == 0) {
      ++duplicates_;
      if (duplicates_ == 3 && !recovering_until_) {
        recovering_until_ = next_sequence_;
        resend(ends, 1);
      }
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
  restart_retries(now);
  if (recovering_until_ && is_before(acknowledged, *recovering_until_)) {
    resend(ends, 2);
  } else {
    recovering_until_.reset();
    resent_ = 0;
  }
}

void TcpConnection::resend(Ends& ends, std::size_t count) {
  for (; count > 0 && resent_ < unacknowledged_.size(); --count) {
    Sent& sent = unacknowledged_[resent_];
    if (!is_before(sent.segment.sequence(), *recovering_until_)) {
      return;
    }
    ++resent_;
    sent.was_resent = true;
    if (!sent.segment.has(Segment::syn)) {
      sent.segment.set(sent.segment.transport_start() + 14, 2, last_sent_.window());
      sent.segment.set_numbers(sent.segment.sequence(), last_sent_.acknowledged());
    }
    ends.to_radio(sent.segment);
  }
}

void TcpConnection::restart_retries(Time now) {
  retries_ = 0;
  const bool waits =
      !unacknowledged_.empty() || (peer_window_ << peer_scale_ < segment_bytes && !has_sent_fin_);
  retry_at_ = waits ? now + timeout() : Time::max();
}

Time TcpConnection::timeout() const {
  const Time first =
      round_trip_ ? *round_trip_ + std::max(4 * variation_, least_margin) : first_timeout;
  return std::min(first * (1 << std::min(retries_, 10)), longest_timeout);
}

void TcpConnection::on_timer(Ends& ends, Time now) {
  if (retry_at_ <= now) {
    retry(ends, now);
  }
  if (idle_check_at_ <= now && !is_over_) {
    check_idle(ends, now);
  }
}

void TcpConnection::retry(Ends& ends, Time now) {
  if (unacknowledged_.empty()) {
    ++unanswered_probes_;
    unanswered_probes_ > data_retries ? give_up(ends, true) : send_probe(ends);
  } else {
    const std::optional<Time> most = ends.options_of(last_sent_).value_or(Options{}).user_timeout;
    if (most ? now - unacknowledged_.front().time >= *most
             : retries_ >= (is_opening() ? syn_retries : data_retries)) {
      give_up(ends, true);
      return;
    }
    recovering_until_ = next_sequence_;
    resent_ = 0;
    resend(ends, 1);
  }
  ++retries_;
  retry_at_ = now + timeout();
}

void TcpConnection::check_idle(Ends& ends, Time now) {
  const Time idle = now - last_heard_;
  idle_check_at_ = now + std::min(idle, closing_time); // A program may yet set its options.
  if (retry_at_ != Time::max()) {
    return;
  }
  const std::optional<Options> found = has_closed() ? std::nullopt : ends.options_of(last_sent_);
  const Options options = found.value_or(Options{});
  if (!found && has_sent_fin_ && idle >= closing_time) {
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
  ends.to_radio(last_sent_.bare(Segment::ack, oldest_ - 1, last_sent_.acknowledged()));
}

void TcpConnection::reset_socket(Ends& ends) const {
  ends.to_kernel(last_sent_.reversed().bare(Segment::rst | Segment::ack, last_sent_.acknowledged(),
                                            next_sequence_ - shift_));
}

// The kernel can only be given a reset. `note_timeout` has the program see ETIMEDOUT instead.
void TcpConnection::give_up(Ends& ends, bool by_timeout) {
  if (by_timeout) {
    ends.note_timeout(last_sent_);
  }
  reset_socket(ends);
  is_over_ = true;
}

std::uint32_t TcpConnection::on_error(std::uint32_t sequence) {
  is_over_ = is_over_ || (is_opening() && sequence == first_sequence_);
  return sequence - shift_;
}

} // namespace covey
