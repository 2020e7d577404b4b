#pragma once

#include <string>
#include <string_view>

namespace covey::test {

/// A folder that is removed with all in it.
class Folder {
public:
  Folder();
  ~Folder();
  Folder(const Folder&) = delete;
  Folder& operator=(const Folder&) = delete;

  std::string operator/(std::string_view name) const { return path_ + "/" + std::string{name}; }

  /// Returns the file's path.
  std::string write(std::string_view name, std::string_view bytes) const;

private:
  std::string path_;
};

std::string contents(const std::string& path);

/// A file of the source tree.
inline std::string source(std::string_view path) {
  return COVEY_SOURCE_DIR "/" + std::string{path};
}

} // namespace covey::test
