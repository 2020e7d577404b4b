#include "report/report_file.hpp"

#include "report/report.hpp"
#include "util/errors.hpp"
#include "util/output_file.hpp"

namespace covey {

// The file is not held meanwhile, so that runs side by side may all name the same one.
ReportFile::ReportFile(std::string path) : path_(std::move(path)) {
  const OutputFile trial{path_, "Covey report", report_magic};
}

void ReportFile::write(const std::string& page) const {
  try {
    OutputFile{path_, "Covey report", report_magic}.write(page);
  } catch (const InputError& error) {
    throw RunError(error.what());
  }
}

} // namespace covey
