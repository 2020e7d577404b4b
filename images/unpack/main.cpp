// covey-unpack SOURCE WORK: reads an image for ../cache.cpp, and prints its digest.

#include <clocale>
#include <cstdio>

#include "images/unpack/image_reader.hpp"
#include "util/errors.hpp"
#include "util/units.hpp"

int main(int count, char** words) try {
  if (count != 3) {
    throw covey::InputError("covey-unpack is a part of `covey run`, which starts it");
  }
  std::setlocale(LC_CTYPE, "C.UTF-8"); // Or libarchive would change the names in a pax header.
  const char* limit = std::getenv("COVEY_IMAGE_LIMIT");
  const std::optional<double> most_bytes = covey::parse_size(limit == nullptr ? "64GiB" : limit);
  if (most_bytes < 1.0 || most_bytes > 0x1p60) {
    throw covey::InputError("COVEY_IMAGE_LIMIT must be a size, as in 100GiB");
  }
  std::puts(covey::read_image(words[1], words[2], static_cast<std::uint64_t>(*most_bytes)).c_str());
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 2;
}
