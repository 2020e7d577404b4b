#include "trace/mcap_writer.hpp"

#include <algorithm>
#include <array>
#include <set>

#include <google/protobuf/descriptor.pb.h>
#include <zstd.h>

#include "trace/mcap.hpp"
#include "util/errors.hpp"

namespace covey::mcap {
namespace {

using google::protobuf::FileDescriptor;

/// Bytes without a length before them.
struct Raw {
  std::string_view bytes;
};

void put(std::string& out, Raw raw) { out += raw.bytes; }

template <class Number>
  requires std::is_integral_v<Number> || std::is_enum_v<Number>
void put(std::string& out, Number number) {
  const auto bytes = std::bit_cast<std::array<char, sizeof number>>(number);
  out.append(bytes.data(), bytes.size());
}

/// A string, an array or a map.
void put(std::string& out, std::string_view bytes) {
  put(out, static_cast<std::uint32_t>(bytes.size()));
  out += bytes;
}

template <class... Fields>
void put_all(std::string& out, const Fields&... fields) {
  (put(out, fields), ...);
}

template <class... Fields>
void put_record(std::string& out, Op op, const Fields&... fields) {
  std::string content;
  put_all(content, fields...);
  put_all(out, op, std::uint64_t{content.size()}, Raw{content});
}

// Readers build their types in the order given, so a file's imports come before it.
void add_with_imports(const FileDescriptor& file, std::set<const FileDescriptor*>& seen,
                      google::protobuf::FileDescriptorSet& files) {
  if (seen.insert(&file).second) {
    for (int i = 0; i < file.dependency_count(); ++i) {
      add_with_imports(*file.dependency(i), seen, files);
    }
    file.CopyTo(files.add_file());
  }
}

std::string compress(std::string_view bytes) {
  std::string packed(ZSTD_compressBound(bytes.size()), '\0');
  const std::size_t size =
      ZSTD_compress(packed.data(), packed.size(), bytes.data(), bytes.size(), 1);
  if (ZSTD_isError(size) != 0) {
    throw RunError(std::string{"cannot compress the trace: "} + ZSTD_getErrorName(size));
  }
  packed.resize(size);
  return packed;
}

} // namespace

Writer::Writer(OutputFile& file, std::string_view library) : file_(file), out_(magic) {
  put_record(out_, Op::header, "", library);
}

std::uint16_t Writer::add_channel(std::string_view topic,
                                  const google::protobuf::Descriptor& type) {
  const auto id = static_cast<std::uint16_t>(message_counts_.size() + 1);
  message_counts_[id] = 0;
  std::set<const FileDescriptor*> seen;
  google::protobuf::FileDescriptorSet files;
  add_with_imports(*type.file(), seen, files);
  const auto describe = [&](std::string& schemas, std::string& channels) {
    put_record(schemas, Op::schema, id, type.full_name(), "protobuf", files.SerializeAsString());
    put_record(channels, Op::channel, id, id, topic, "protobuf", "");
  };
  describe(out_, out_);
  describe(schemas_, channels_);
  return id;
}

void Writer::add(std::uint16_t channel, std::uint64_t time_ns,
                 const google::protobuf::Message& message) {
  put_all(chunk_entries_[channel], time_ns, std::uint64_t{chunk_.size()});
  const auto sequence = static_cast<std::uint32_t>(message_counts_[channel]++);
  put_record(chunk_, Op::message, channel, sequence, time_ns, time_ns,
             Raw{message.SerializeAsString()});
  for (Span* span : {&times_, &chunk_times_}) {
    *span = {std::min(span->first, time_ns), std::max(span->last, time_ns)};
  }
}

void Writer::flush() {
  if (chunk_.empty()) {
    return;
  }
  const std::string packed = compress(chunk_);
  const std::uint64_t packed_size = packed.size();
  const std::uint64_t plain_size = chunk_.size();
  const std::uint64_t start = offset_ + out_.size();
  put_record(out_, Op::chunk, chunk_times_.first, chunk_times_.last, plain_size, crc(chunk_),
             "zstd", packed_size, Raw{packed});
  const std::uint64_t end = offset_ + out_.size();
  std::string index_offsets;
  for (const auto& [channel, entries] : chunk_entries_) {
    put_all(index_offsets, channel, offset_ + out_.size());
    put_record(out_, Op::message_index, channel, entries);
  }
  put_record(chunk_indexes_, Op::chunk_index, chunk_times_.first, chunk_times_.last, start,
             end - start, index_offsets, offset_ + out_.size() - end, "zstd", packed_size,
             plain_size);
  ++chunks_;
  chunk_.clear();
  chunk_entries_.clear();
  chunk_times_ = {};
  write_out();
}

void Writer::finish() {
  flush();
  put_record(out_, Op::data_end, crc(out_, crc_));
  write_out();

  std::uint64_t messages = 0;
  std::string counts;
  for (const auto& [channel, count] : message_counts_) {
    messages += count;
    if (count > 0) { // Checkers refuse a count for a channel that has no message.
      put_all(counts, channel, count);
    }
  }
  const auto channels = static_cast<std::uint16_t>(message_counts_.size());
  const std::uint32_t no_attachments = 0;
  const std::uint32_t no_metadata = 0;
  std::string statistics;
  put_record(statistics, Op::statistics, messages, channels, std::uint32_t{channels},
             no_attachments, no_metadata, chunks_, times_.first, times_.last, counts);
  std::string groups;
  for (const auto& [op, group] : {std::pair{Op::schema, &schemas_},
                                  {Op::channel, &channels_},
                                  {Op::statistics, &statistics},
                                  {Op::chunk_index, &chunk_indexes_}}) {
    put_record(groups, Op::summary_offset, op, offset_ + out_.size(), std::uint64_t{group->size()});
    out_ += *group;
  }
  const std::uint64_t groups_start = offset_ + out_.size();
  put_all(out_, Raw{groups}, Op::footer, std::uint64_t{footer_bytes}, offset_, groups_start);
  put_all(out_, crc(out_), Raw{magic});
  write_out();
  file_.sync();
}

void Writer::write_out() {
  file_.write(out_);
  offset_ += out_.size();
  crc_ = crc(out_, crc_);
  out_.clear();
}

} // namespace covey::mcap
