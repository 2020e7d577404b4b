# On its own, since only it needs Eigen's slow headers.
file(GLOB analysis_sources CONFIGURE_DEPENDS analysis/*.cpp)
covey_library(analysis SOURCES ${analysis_sources} USES covey_model Eigen3::Eigen)
covey_compile_lightly(covey_analysis)
target_include_directories(covey_analysis SYSTEM PRIVATE ${SPECTRA_INCLUDE_DIR})

covey_library(studies EXCLUDE "^(analysis|sweep/mpi)/" USES covey_analysis covey_backends covey_report)

if(COVEY_MPI)
  set(MPI_CXX_SKIP_MPICXX ON)
  find_package(MPI REQUIRED COMPONENTS CXX)
  covey_plugin(mpi SOURCES sweep/mpi/mpi_ranks.cpp USES MPI::MPI_CXX)
endif()
