#include <fmt/core.h>

#include "model/faults/stages.hpp"

namespace covey {
namespace {

class Bandwidth final : public TransitFault {
public:
  Bandwidth()
      : TransitFault({.help = "Each direction of a link carries only so many bytes a step",
                      .hunted_by_default = true,
                      .aimed_share = 0.1}) {}

  bool apply(const Fault& fault, Transit& message) const override {
    // Where the link's queue ends, in bytes that the link could have carried since step 0.
    LinkMemory& queue = message.memory();
    const std::uint64_t bytes = fault.whole(bytes_);
    const std::uint64_t step = message.ticks_per_step();
    const auto now = static_cast<std::uint64_t>(Wide{message.now()} * bytes / step);
    const std::uint64_t end =
        std::max(queue.value, now) + std::max<std::size_t>(message.payload->bytes(), 1);
    if (end > now + bytes + fault.whole(queue_)) {
      message.dropped = Cause::bandwidth;
      return true;
    }
    const auto leaves = static_cast<std::uint64_t>((Wide{end} * step - 1) / bytes);
    queue = {.value = end, .expires = leaves / step + 1};
    message.due = std::max(message.due, leaves);
    return leaves != message.now();
  }

  std::optional<std::size_t> largest_message(const Fault& fault) const override {
    return fault.whole(bytes_) + fault.whole(queue_);
  }

  void draw_settings(FaultGenerator& generator, Fault& fault) const override {
    const std::uint32_t bytes = generator.random().scale(64) * (generator.has_frames() ? 512 : 1);
    const Step held = generator.random().scale(generator.longest_hold()) - 1;
    fault.set(bytes_, bytes);
    fault.set(queue_, std::min(1.0 * bytes * held, most_bytes));
  }

  Step longest_hold(const Fault& fault) const override {
    return fault.whole(queue_) / fault.whole(bytes_);
  }

  void shrink_settings(const Fault& fault, std::vector<Fault>& candidates) const override {
    if (fault[bytes_] < limits::payload_bytes) {
      candidates.push_back(fault.with(bytes_, 2 * fault[bytes_]));
    }
  }

  std::string fate(const Fault& fault) const override {
    return fmt::format("squeezed through {} bytes a step", fault.whole(bytes_));
  }

private:
  static constexpr double most_bytes = 1e9;

  FaultSetting bytes_ = declare({.name = "bytes",
                                 .type = FaultKey::Type::whole,
                                 .low = 1,
                                 .high = most_bytes,
                                 .example = "16",
                                 .help = "Bytes a step. A value counts 8",
                                 .unit = FaultKey::Unit::bytes_per_step,
                                 .other_name = "rate"});
  FaultSetting queue_ =
      declare({.name = "queue",
               .type = FaultKey::Type::whole,
               .high = most_bytes,
               .fallback = 1024,
               .help = "Bytes that may wait. A message that does not fit is dropped",
               .unit = FaultKey::Unit::bytes});
};

} // namespace

std::unique_ptr<FaultKind> make_bandwidth_kind() { return std::make_unique<Bandwidth>(); }

} // namespace covey
