covey_library(util USES fmt::fmt Boost::headers nlohmann_json::nlohmann_json PkgConfig::Sodium
  ${CMAKE_DL_LIBS})
target_compile_definitions(covey_util
  PUBLIC COVEY_VERSION="${PROJECT_VERSION}"
  PRIVATE COVEY_SCENARIOS="${CMAKE_INSTALL_DATADIR}/covey/scenarios"
          COVEY_PLUGINS="${CMAKE_INSTALL_LIBDIR}/covey")
# Boost.Regex takes long to compile.
set_source_files_properties(pattern.cpp PROPERTIES COMPILE_OPTIONS -O1)
