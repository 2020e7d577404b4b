#pragma once

#include <cstdint>
#include <limits>
#include <map>
#include <string>

#include <google/protobuf/message.h>

#include "util/descriptors.hpp"
#include "util/output_file.hpp"

namespace covey::mcap {

/// Writes protobuf messages to an indexed MCAP file, in zstd chunks. All that was flushed can be
/// read even if the file is never finished.
class Writer {
public:
  /// `file` must outlive this. Nothing is written before the first flush.
  Writer(OutputFile& file, std::string_view library);

  /// Call it before the first flush. Returns the channel's id.
  std::uint16_t add_channel(std::string_view topic, const google::protobuf::Descriptor& type);

  void add(std::uint16_t channel, std::uint64_t time_ns, const google::protobuf::Message& message);

  /// The size of what has not been flushed.
  std::size_t pending_bytes() const { return chunk_.size(); }

  /// These throw `RunError`.
  void flush();
  void finish();

private:
  struct Span {
    std::uint64_t first = std::numeric_limits<std::uint64_t>::max();
    std::uint64_t last = 0;
  };

  void write_out();

  OutputFile& file_;
  std::string out_;          ///< What goes to the file next.
  std::uint64_t offset_ = 0; ///< Where it will stand.
  std::uint32_t crc_ = 0;    ///< Of all before it.
  std::string schemas_;
  std::string channels_;
  std::string chunk_indexes_;
  std::uint32_t chunks_ = 0;
  std::map<std::uint16_t, std::uint64_t> message_counts_;
  Span times_;
  std::string chunk_;
  Span chunk_times_;
  std::map<std::uint16_t, std::string> chunk_entries_; ///< By channel: times and offsets.
};

} // namespace covey::mcap
