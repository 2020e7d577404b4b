#include <doctest/doctest.h>

#include "tests/support/files.hpp"
#include "tests/support/process.hpp"
#include "tests/support/scenarios.hpp"

using namespace covey::test;

namespace {

void check_runs_elsewhere(const std::string& prefix) {
  const ProcessResult ended =
      run_to_end(in_shell(R"(cd / && exec "$@")", {prefix + "/bin/covey", "run", "paper",
                                                   "--backend", "processes", "--json"}));
  CHECK(ended["digest"] == run(paper()).digest);
  CHECK(contents(prefix + "/share/covey/scenarios/lossy.yaml") ==
        contents(source("scenarios/lossy.yaml")));
}

} // namespace

TEST_CASE("an installed covey runs outside the checkout") {
  const Folder folder;
  REQUIRE(
      run_to_end({COVEY_CMAKE, "--install", COVEY_BINARY_DIR, "--prefix", folder / "opt"}).status ==
      0);
  check_runs_elsewhere(folder / "opt");
}

TEST_CASE("the Debian package names its libraries and runs outside the checkout") {
  const Folder folder;
  const ProcessResult packed =
      run_to_end({COVEY_CPACK, "--config", std::string{COVEY_BINARY_DIR} + "/CPackConfig.cmake",
                  "-B", folder / "out"});
  INFO(packed.err);
  REQUIRE(packed.status == 0);
  const ProcessResult unpacked = run_to_end(
      in_shell(R"(cd "$1" && dpkg-deb -x covey_*.deb root && dpkg-deb -f covey_*.deb Depends)",
               {folder / "out"}));
  CHECK_HAS(unpacked.out, "libzmq5");
  CHECK_HAS(unpacked.out, "libcaf-core");
  check_runs_elsewhere(folder / "out/root/usr");
}
