#include "trace/mcap_reader.hpp"

#include <algorithm>
#include <cstring>
#include <memory>

#include <fmt/core.h>
#include <zstd.h>

#include "model/limits.hpp"
#include "util/errors.hpp"
#include "util/text.hpp"

namespace covey::mcap {
namespace {

constexpr std::uint64_t most_record_bytes = 2 * limits::frame_bytes;

/// Unpacks up to `size` bytes. Memory is taken only for what is really there.
std::string decompress(std::string_view packed, std::size_t size) {
  const std::unique_ptr<ZSTD_DCtx, decltype(&ZSTD_freeDCtx)> context{ZSTD_createDCtx(),
                                                                     &ZSTD_freeDCtx};
  ZSTD_inBuffer in{packed.data(), packed.size(), 0};
  ZSTD_outBuffer out{};
  std::string plain;
  while (out.pos == plain.size() && out.pos < size) {
    plain.resize(std::min(size, 2 * plain.size() + 2 * limits::mebibyte));
    out.dst = plain.data();
    out.size = plain.size();
    if (ZSTD_isError(ZSTD_decompressStream(context.get(), &out, &in)) != 0) {
      return {};
    }
  }
  plain.resize(out.pos);
  return plain;
}

} // namespace

/// Takes a record's fields one by one.
class Reader::Fields {
public:
  Fields(const Reader& reader, std::string_view bytes) : reader_(&reader), rest_(bytes) {}

  std::string_view bytes(std::uint64_t count) {
    if (count > rest_.size()) {
      reader_->damaged("a record is shorter than its content");
    }
    const std::string_view taken = rest_.substr(0, count);
    rest_.remove_prefix(count);
    return taken;
  }

  template <class Number>
  Number number() {
    Number value{};
    std::memcpy(&value, bytes(sizeof value).data(), sizeof value);
    return value;
  }

  std::string_view text() { return bytes(number<std::uint32_t>()); }
  std::string_view rest() const { return rest_; }

private:
  const Reader* reader_;
  std::string_view rest_;
};

Reader::Reader(std::istream& in, std::string source) : in_(in), source_(std::move(source)) {
  in_.seekg(0, std::ios::end);
  size_ = static_cast<std::uint64_t>(std::max<std::streamoff>(in_.tellg(), 0));
  if (size_ < magic.size() || read_at(0, magic.size()) != magic) {
    throw InputError(fmt::format("{}: is {}; write one with `covey run SCENARIO --trace FILE.mcap`",
                                 source_, size_ == 0 ? "empty, not a trace" : "not an MCAP trace"));
  }
  cut_off_ = size_ < 2 * magic.size() || read_at(size_ - magic.size(), magic.size()) != magic;
}

std::optional<Reader::Message> Reader::next() {
  while (true) {
    Op op{};
    std::string_view content;
    if (!unread_.empty()) {
      Fields records{*this, unread_};
      op = records.number<Op>();
      content = records.bytes(records.number<std::uint64_t>());
      unread_ = records.rest();
    } else if (!read_record(op)) {
      return std::nullopt;
    } else if (op == Op::chunk) {
      unpack({*this, record_});
    } else {
      content = record_;
    }
    if (std::optional<Message> message = interpret(op, {*this, content})) {
      return message;
    }
  }
}

void Reader::damaged(std::string_view how) const {
  throw InputError(fmt::format("{}: is damaged at byte {}: {}; copy it again, or repeat its run",
                               source_, record_offset_, how));
}

std::string Reader::read_at(std::uint64_t offset, std::uint64_t size) {
  std::string bytes(size, '\0');
  in_.seekg(static_cast<std::streamoff>(offset));
  if (!in_.read(bytes.data(), static_cast<std::streamsize>(size))) {
    damaged("it cannot be read");
  }
  return bytes;
}

bool Reader::read_record(Op& op) {
  record_offset_ = offset_;
  const std::uint64_t left = size_ - offset_;
  std::uint64_t length = 0;
  if (left >= prefix_bytes) {
    const std::string prefix = read_at(offset_, prefix_bytes);
    Fields fields{*this, prefix};
    op = fields.number<Op>();
    length = fields.number<std::uint64_t>();
  }
  if (left < prefix_bytes || length > left - prefix_bytes) {
    if (!cut_off_) {
      damaged("a record runs past the end of the file");
    }
    return false;
  }
  if (op == Op::data_end || op == Op::footer) {
    return false;
  }
  if (length > most_record_bytes) {
    damaged("a record is larger than any that Covey writes");
  }
  record_ = read_at(offset_ + prefix_bytes, length);
  offset_ += prefix_bytes + length;
  return true;
}

void Reader::unpack(Fields chunk) {
  chunk.bytes(2 * sizeof(std::uint64_t)); // Its first and last time.
  const auto size = chunk.number<std::uint64_t>();
  const auto checksum = chunk.number<std::uint32_t>();
  const std::string_view compression = chunk.text();
  const std::string_view packed = chunk.bytes(chunk.number<std::uint64_t>());
  if (size > most_record_bytes) {
    damaged("a chunk is larger than any that Covey writes");
  }
  if (!compression.empty() && compression != "zstd") {
    throw InputError(fmt::format("{}: is compressed with {}, and Covey reads zstd; convert it with "
                                 "`mcap compress`",
                                 source_, excerpt(compression)));
  }
  chunk_ = compression.empty() ? std::string{packed} : decompress(packed, size);
  if (chunk_.size() != size || (checksum != 0 && checksum != crc(chunk_))) {
    damaged("a chunk does not match its checksum");
  }
  unread_ = chunk_;
}

std::optional<Reader::Message> Reader::interpret(Op op, Fields fields) {
  if (op == Op::channel) {
    const auto id = fields.number<std::uint16_t>();
    fields.number<std::uint16_t>(); // Its schema.
    topics_[id] = fields.text();
  } else if (op == Op::message) {
    const auto topic = topics_.find(fields.number<std::uint16_t>());
    if (topic == topics_.end()) {
      damaged("a message has no channel");
    }
    fields.bytes(sizeof(std::uint32_t) + 2 * sizeof(std::uint64_t)); // Its number and times.
    return Message{topic->second, fields.rest()};
  }
  return std::nullopt;
}

} // namespace covey::mcap
