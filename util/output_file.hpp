#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>

namespace covey {

/// For a command that fills a folder: throws `InputError` if something has that name.
void require_unused(const std::string& path);

/// A file that is written without a buffer and reports every failure. What it held before stays
/// until the first write, so a run that never starts destroys nothing.
class OutputFile {
public:
  /// Throws `InputError` if the file cannot be written, or if it holds something that does not
  /// begin with `magic`. `kind` names such files, as in "trace".
  OutputFile(std::string path, std::string_view kind, std::string_view magic);

  /// The same, for files that are known in another way. `is_of_kind` gets a file's first bytes.
  OutputFile(std::string path, std::string_view kind,
             const std::function<bool(std::string_view)>& is_of_kind);
  ~OutputFile();
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;

  /// Throws `RunError`.
  void write(std::string_view bytes);

  /// Keeps that many of the file's bytes, and writes on from there. Throws `RunError`.
  void keep(std::uint64_t bytes);

  /// Waits until all is on disk. Throws `RunError`.
  void sync();

private:
  [[noreturn]] void fail() const;

  std::string path_;
  std::string kind_;
  int descriptor_ = -1;
  bool existed_ = false;
  bool written_ = false;
};

} // namespace covey
