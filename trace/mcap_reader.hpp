#pragma once

#include <cstdint>
#include <deque>
#include <exception>
#include <istream>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "trace/mcap.hpp"

namespace covey::mcap {

/// Reads an MCAP file's messages topic by topic, however they are chunked, ordered or compressed.
/// It makes its own index, so it also reads a file that was cut off.
class Reader {
public:
  /// Where a message is.
  struct Entry {
    std::uint64_t time = 0;
    std::uint64_t record = 0; ///< The offset of its chunk, or of its own record.
    std::uint32_t offset = 0; ///< In that chunk's records, or that record's content.
    std::uint32_t size = 0;
  };

  /// Indexes those topics. `in` must be seekable and outlive this. All errors are `InputError`s
  /// that name `source`.
  Reader(std::istream& in, std::string source, const std::vector<std::string_view>& topics);

  /// By time. With damage in the file, these are the messages that stand before it.
  const std::vector<Entry>& entries(std::string_view topic) const {
    return index_.find(topic)->second;
  }

  /// A message's bytes, which live until the next call.
  std::string_view read(const Entry& entry);

  /// Throws if the index ends early, at damage.
  void require_undamaged() const;

  /// Whether the file lacks its end.
  bool cut_off() const { return cut_off_; }

  /// Tells damage from filtering, where messages are missing. It reads the whole file.
  bool matches_checksum();

  /// Throws for a file whose content is wrong.
  [[noreturn]] void damaged(std::string_view how) const;

private:
  class Fields;

  struct Record {
    Op op{};
    std::uint64_t length = 0;
  };

  std::string read_at(std::uint64_t offset, std::uint64_t size);

  /// Reads the prefix at `offset_`. None where the file was cut off.
  std::optional<Record> read_prefix();

  /// The content of the record at `offset_`, or for a chunk its records.
  std::string read_content(Record record);
  std::string unpack(Fields chunk) const;
  void make_index();
  void add_to_index(Op op, std::string_view content, const char* base);

  std::istream& in_;
  std::string source_;
  std::uint64_t size_ = 0;
  std::uint64_t offset_ = magic.size(); ///< Of the record that was last looked at.
  std::optional<std::uint64_t> data_end_;
  bool cut_off_ = false;
  std::exception_ptr damage_;
  std::map<std::string, std::vector<Entry>, std::less<>> index_;
  std::map<std::uint16_t, std::vector<Entry>*> channels_; ///< Null for other topics.
  /// The last few records, by offset, since chunks may overlap in time.
  std::deque<std::pair<std::uint64_t, std::string>> cache_;
  std::size_t cache_bytes_ = 0;
};

} // namespace covey::mcap
