#include "trace/mcap_reader.hpp"

#include <algorithm>
#include <cstring>

#include <fmt/core.h>

#include "model/limits.hpp"
#include "trace/decompress.hpp"
#include "util/errors.hpp"
#include "util/text.hpp"

namespace covey::mcap {
namespace {

constexpr std::uint64_t most_record_bytes = 2 * limits::frame_bytes;

constexpr std::size_t most_cached_records = 32;
constexpr std::size_t most_cached_bytes = 64 * limits::mebibyte;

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

Reader::Reader(std::istream& in, std::string source, const std::vector<std::string_view>& topics)
    : in_(in), source_(std::move(source)) {
  in_.seekg(0, std::ios::end);
  size_ = static_cast<std::uint64_t>(std::max<std::streamoff>(in_.tellg(), 0));
  if (size_ >= 2 && read_at(0, 2) == "\x1F\x8B") {
    throw InputError(fmt::format("{}: is packed with gzip; unpack it with gunzip", source_));
  }
  if (size_ < magic.size() || read_at(0, magic.size()) != magic) {
    throw InputError(fmt::format("{}: is {}; write one with `covey run SCENARIO --trace FILE.mcap`",
                                 source_, size_ == 0 ? "empty, not a trace" : "not an MCAP trace"));
  }
  cut_off_ = size_ < 2 * magic.size() || read_at(size_ - magic.size(), magic.size()) != magic;
  for (const std::string_view topic : topics) {
    index_[std::string{topic}];
  }
  try {
    make_index();
  } catch (const InputError&) {
    damage_ = std::current_exception();
  }
  for (auto& [topic, entries] : index_) {
    std::ranges::stable_sort(entries, {}, &Entry::time);
  }
}

std::string_view Reader::read(const Entry& entry) {
  offset_ = entry.record;
  auto cached = std::ranges::find(cache_, offset_, &std::pair<std::uint64_t, std::string>::first);
  if (cached == cache_.end()) {
    for (; cache_.size() >= most_cached_records || cache_bytes_ > most_cached_bytes;
         cache_.pop_back()) {
      cache_bytes_ -= cache_.back().second.size();
    }
    cache_bytes_ +=
        cache_.emplace_front(offset_, read_content(read_prefix().value_or(Record{}))).second.size();
    cached = cache_.begin();
  }
  Fields content{*this, cached->second};
  content.bytes(entry.offset);
  return content.bytes(entry.size);
}

void Reader::require_undamaged() const {
  if (damage_) {
    std::rethrow_exception(damage_);
  }
}

bool Reader::matches_checksum() {
  if (!data_end_) {
    return cut_off_;
  }
  std::uint32_t sum = 0;
  for (std::uint64_t at = 0; at < *data_end_; at += limits::mebibyte) {
    sum = crc(read_at(at, std::min<std::uint64_t>(limits::mebibyte, *data_end_ - at)), sum);
  }
  const auto stated =
      Fields{*this, read_at(*data_end_ + prefix_bytes, sizeof sum)}.number<std::uint32_t>();
  return stated == 0 || stated == sum;
}

void Reader::damaged(std::string_view how) const {
  throw InputError(fmt::format("{}: is damaged at byte {}: {}; copy it again, or repeat its run",
                               source_, offset_, how));
}

std::string Reader::read_at(std::uint64_t offset, std::uint64_t size) {
  std::string bytes(size, '\0');
  in_.seekg(static_cast<std::streamoff>(offset));
  if (!in_.read(bytes.data(), static_cast<std::streamsize>(size))) {
    damaged("it cannot be read");
  }
  return bytes;
}

std::optional<Reader::Record> Reader::read_prefix() {
  if (const std::uint64_t left = size_ - offset_; left >= prefix_bytes) {
    const std::string prefix = read_at(offset_, prefix_bytes);
    Fields fields{*this, prefix};
    const Record record{fields.number<Op>(), fields.number<std::uint64_t>()};
    if (record.length <= left - prefix_bytes) {
      return record;
    }
  }
  if (!cut_off_) {
    damaged("a record runs past the end of the file");
  }
  return std::nullopt;
}

std::string Reader::read_content(Record record) {
  if (record.length > most_record_bytes) {
    damaged("a record is larger than any that Covey writes");
  }
  std::string content = read_at(offset_ + prefix_bytes, record.length);
  return record.op == Op::chunk ? unpack({*this, content}) : std::move(content);
}

void Reader::make_index() {
  for (std::optional<Record> record; (record = read_prefix()) && record->op != Op::footer;
       offset_ += prefix_bytes + record->length) {
    if (record->op == Op::data_end) {
      data_end_ = offset_;
      return;
    }
    if (record->op != Op::chunk && record->op != Op::channel && record->op != Op::message) {
      continue; // An attachment may be of any size.
    }
    const std::string content = read_content(*record);
    add_to_index(record->op, content, content.data());
    for (Fields records{*this, content}; record->op == Op::chunk && !records.rest().empty();) {
      const auto op = records.number<Op>();
      add_to_index(op, records.bytes(records.number<std::uint64_t>()), content.data());
    }
  }
}

void Reader::add_to_index(Op op, std::string_view content, const char* base) {
  Fields fields{*this, content};
  if (op == Op::channel) {
    const auto id = fields.number<std::uint16_t>();
    fields.number<std::uint16_t>(); // Its schema.
    const auto topic = index_.find(fields.text());
    channels_[id] = topic == index_.end() ? nullptr : &topic->second;
  } else if (op == Op::message) {
    const auto channel = channels_.find(fields.number<std::uint16_t>());
    if (channel == channels_.end()) {
      damaged("a message has no channel");
    }
    fields.number<std::uint32_t>(); // Its number.
    const auto time = fields.number<std::uint64_t>();
    fields.number<std::uint64_t>(); // When it was published.
    if (channel->second != nullptr) {
      channel->second->push_back({time, offset_,
                                  static_cast<std::uint32_t>(fields.rest().data() - base),
                                  static_cast<std::uint32_t>(fields.rest().size())});
    }
  }
}

std::string Reader::unpack(Fields chunk) const {
  chunk.bytes(2 * sizeof(std::uint64_t)); // Its first and last time.
  const auto size = chunk.number<std::uint64_t>();
  const auto checksum = chunk.number<std::uint32_t>();
  const std::string_view compression = chunk.text();
  const std::string_view packed = chunk.bytes(chunk.number<std::uint64_t>());
  if (size > most_record_bytes) {
    damaged("a chunk is larger than any that Covey writes");
  }
  if (!compression.empty() && compression != "zstd" && compression != "lz4") {
    throw InputError(fmt::format("{}: is compressed with {}, and Covey reads zstd and lz4; convert "
                                 "it with `mcap compress`",
                                 source_, excerpt(compression)));
  }
  std::string records =
      compression.empty()
          ? std::string{packed}
          : (compression == "zstd" ? decompress_zstd : decompress_lz4)(packed, size);
  if (records.size() != size || (checksum != 0 && checksum != crc(records))) {
    damaged("a chunk does not match its checksum");
  }
  return records;
}

} // namespace covey::mcap
