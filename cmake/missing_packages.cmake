# For `pip install`, whose user has not run ./dev: names all that is missing at once, before a search
# fails in CMake's own words. A header of each package stands for it, so this works on any Linux.
set(missing "")
find_program(COVEY_COMPILER NAMES $ENV{CXX} c++ g++ clang++)
find_program(COVEY_PKG_CONFIG NAMES pkg-config pkgconf)
find_program(COVEY_PROTOC protoc)
foreach(pair COVEY_COMPILER=g++ COVEY_PKG_CONFIG=pkgconf COVEY_PROTOC=protobuf-compiler)
  string(REPLACE "=" ";" pair ${pair})
  list(POP_FRONT pair found)
  if(NOT ${found})
    list(APPEND missing ${pair})
  endif()
endforeach()

foreach(pair
    archive.h=libarchive-dev
    boost/program_options.hpp=libboost-program-options1.81-dev caf/actor_system.hpp=libcaf-dev
    chart.min.js=libjs-chart.js eigen3/Eigen/Core=libeigen3-dev fmt/core.h=libfmt-dev
    GeographicLib/Geodesic.hpp=libgeographiclib-dev
    google/protobuf/message.h=libprotobuf-dev jpeglib.h=libjpeg-dev
    libnl3/netlink/route/link.h=libnl-route-3-dev lz4.h=liblz4-dev
    nlohmann/json.hpp=nlohmann-json3-dev png.h=libpng-dev pugixml.hpp=libpugixml-dev
    Random123/philox.h=librandom123-dev seccomp.h=libseccomp-dev sodium.h=libsodium-dev
    Spectra/SymEigsSolver.h=libspectra-dev yaml-cpp/yaml.h=libyaml-cpp-dev zlib.h=zlib1g-dev
    zmq.h=libzmq3-dev zmq.hpp=cppzmq-dev zstd.h=libzstd-dev)
  string(REPLACE "=" ";" pair ${pair})
  list(POP_FRONT pair header)
  unset(found)
  find_file(found ${header} PATHS /usr/local/include /usr/include /usr/share/javascript/chart.js NO_CACHE)
  if(NOT found)
    list(APPEND missing ${pair})
  endif()
endforeach()
if(NOT EXISTS "${Python_INCLUDE_DIR}/Python.h")
  list(APPEND missing python3-dev)
endif()

if(missing)
  list(JOIN missing " " missing)
  message(FATAL_ERROR "Covey is compiled from source here, and this system lacks some of what that "
    "needs. On Debian 12, run:\n  sudo apt install ${missing}\n"
    "Newer systems call Boost's package libboost-program-options-dev. "
    "A wheel needs none of this, and neither does the package for controllers alone, whose URL "
    "ends in #subdirectory=sdk/python.")
endif()
