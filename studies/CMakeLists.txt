covey_library(studies
  SOURCES
    export.cpp
    fault_desk.cpp
    flight_codec.cpp
    mcap_reader.cpp
    mcap_writer.cpp
    output_file.cpp
    replay.cpp
    trace_reader.cpp
    trace_writer.cpp
  USES covey_network covey_reader PkgConfig::Zstd ZLIB::ZLIB)
target_compile_definitions(covey_studies PUBLIC COVEY_VERSION="${PROJECT_VERSION}")

covey_library(sweep
  SOURCES
    checker.cpp
    plan.cpp
    runner.cpp
    sandbox.cpp
    sweep/axis.cpp
    sweep/harvester.cpp
    sweep/rank_messages.cpp
    sweep/statistics.cpp
    sweep/study.cpp
    sweep/sweep.cpp
    sweep/table_reader.cpp
    sweep/table_writer.cpp
  USES covey_programs covey_studies)

covey_library(hunt
  SOURCES
    hunt/case_file.cpp
    hunt/ending.cpp
    hunt/lab.cpp
    hunt/milder.cpp
    hunt/schedule.cpp
    hunt/sentence.cpp
    hunt/shrink.cpp
  USES covey_sweep)

covey_library(analysis
  SOURCES analysis/analysis.cpp analysis/chain.cpp analysis/lone_walkers.cpp analysis/theorem.cpp
  USES covey_model Eigen3::Eigen)

covey_library(report
  SOURCES
    report/local_server.cpp
    report/page.cpp
    report/reel.cpp
    report/run_report.cpp
    report/slide.cpp
    report/study_report.cpp
    report/watch.cpp
  USES covey_sweep Boost::json)
# Beast takes long to optimise, and serves one page.
set_source_files_properties(report/local_server.cpp PROPERTIES COMPILE_OPTIONS -O0)
file(GLOB web_files RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/report/web CONFIGURE_DEPENDS report/web/*)
list(TRANSFORM web_files REPLACE ".+" "\\0=studies/report/web/\\0")
covey_embed(covey_report web_files.hpp web chart.js=${CHART_JS} ${web_files})

if(COVEY_MPI)
  set(MPI_CXX_SKIP_MPICXX ON)
  find_package(MPI REQUIRED COMPONENTS CXX)
  covey_optional_part(mpi SOURCES sweep/mpi_ranks.cpp USES MPI::MPI_CXX)
endif()
