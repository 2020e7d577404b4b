#include <bit>

#include "model/faults/stages.hpp"
#include "util/exact_json.hpp"

namespace covey {
namespace {

Payload with_flipped_bit(Payload payload, std::size_t bit) {
  constexpr std::size_t value_bits = 64;
  if (bit < payload.values.size() * value_bits) {
    double& value = payload.values[bit / value_bits];
    value = std::bit_cast<double>(std::bit_cast<std::uint64_t>(value) ^ (1ULL << bit % value_bits));
  } else {
    bit -= payload.values.size() * value_bits;
    char& byte = bit / 8 < payload.data.size() ? payload.data[bit / 8]
                                               : payload.body[bit / 8 - payload.data.size()];
    byte = static_cast<char>(static_cast<unsigned char>(byte) ^ (1U << bit % 8));
  }
  return payload;
}

class Corrupt final : public TransitFault {
public:
  Corrupt()
      : TransitFault(
            {.help = "One bit of the payload flips. A body that is then no JSON is dropped",
             .needs_p = true}) {}

  bool apply(const Fault& /*fault*/, Transit& message) const override {
    const auto bits = static_cast<std::int64_t>(message.payload->bytes() * 8);
    if (bits > 0) {
      const auto bit = static_cast<std::size_t>(message.pick(0, bits - 1));
      Payload damaged = with_flipped_bit(*message.payload, bit);
      if (damaged.body != message.payload->body) {
        damaged.body = compacted(damaged.body).value_or("");
        if (damaged.body.empty() || damaged.bytes() > limits::payload_bytes) {
          message.dropped = Cause::corrupt;
          return true;
        }
      }
      message.payload = std::make_shared<const Payload>(std::move(damaged));
    }
    return bits > 0;
  }

  std::string fate(const Fault& /*fault*/) const override { return "corrupted"; }
};

} // namespace

std::unique_ptr<FaultKind> make_corrupt_kind() { return std::make_unique<Corrupt>(); }

} // namespace covey
