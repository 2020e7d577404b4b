find_package(JPEG REQUIRED)
pkg_check_modules(OSMesa REQUIRED IMPORTED_TARGET osmesa)
# The CMake files of these two want far more than is used here.
find_library(MUJOCO_LIBRARY mujoco REQUIRED)
find_path(OPENCV_INCLUDE_DIR opencv2/imgproc.hpp PATH_SUFFIXES opencv4 REQUIRED)
find_library(OPENCV_CORE_LIBRARY opencv_core REQUIRED)
find_library(OPENCV_IMGPROC_LIBRARY opencv_imgproc REQUIRED)

covey_plugin(physics
  SOURCES airspace.cpp autopilot.cpp camera.cpp classifier.cpp jpeg.cpp quadrotors.cpp renderer.cpp
          scene.cpp
  USES covey_model JPEG::JPEG PkgConfig::OSMesa ${MUJOCO_LIBRARY} ${OPENCV_CORE_LIBRARY}
       ${OPENCV_IMGPROC_LIBRARY} Boost::headers Eigen3::Eigen)
target_include_directories(covey_physics SYSTEM PRIVATE ${OPENCV_INCLUDE_DIR})
