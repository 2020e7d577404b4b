covey_library(report USES covey_control covey_trace)
covey_compile_lightly(covey_report)
# Beast takes long to optimise, and serves one page.
set_source_files_properties(http_server.cpp PROPERTIES COMPILE_OPTIONS -O0 SKIP_PRECOMPILE_HEADERS ON)
file(GLOB web_files RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/web CONFIGURE_DEPENDS web/*)
list(TRANSFORM web_files REPLACE ".+" "\\0=report/web/\\0")
covey_embed(covey_report web_files.hpp web chart.js=${CHART_JS} ${web_files})
