#pragma once

#include <cstdint>
#include <istream>
#include <map>
#include <optional>
#include <string>
#include <string_view>

#include "trace/mcap.hpp"

namespace covey::mcap {

/// Reads an MCAP file's messages in the order written. It needs no index, so it also reads a file
/// that was cut off.
class Reader {
public:
  /// It lives until the next message is read.
  struct Message {
    std::string_view topic;
    std::string_view bytes;
  };

  /// `in` must be seekable and outlive this. All errors are `InputError`s that name `source`.
  Reader(std::istream& in, std::string source);

  std::optional<Message> next();

  /// Whether the file lacks its end.
  bool cut_off() const { return cut_off_; }

  /// Throws for a file whose content is wrong.
  [[noreturn]] void damaged(std::string_view how) const;

private:
  class Fields;

  std::string read_at(std::uint64_t offset, std::uint64_t size);

  /// Reads the next record outside a chunk. False at the end of the data.
  bool read_record(Op& op);
  void unpack(Fields chunk);
  std::optional<Message> interpret(Op op, Fields fields);

  std::istream& in_;
  std::string source_;
  std::uint64_t size_ = 0;
  std::uint64_t offset_ = magic.size();
  std::uint64_t record_offset_ = 0;
  bool cut_off_ = false;
  std::string record_;
  std::string chunk_;
  std::string_view unread_; ///< Of the chunk.
  std::map<std::uint16_t, std::string> topics_;
};

} // namespace covey::mcap
