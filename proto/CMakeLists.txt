set(names basics control controller fault foxglove trace wire)
list(TRANSFORM names APPEND .proto OUTPUT_VARIABLE protos)
list(TRANSFORM names APPEND .pb.cc OUTPUT_VARIABLE sources)
list(TRANSFORM names APPEND .pb.h OUTPUT_VARIABLE headers)
list(TRANSFORM protos PREPEND ${CMAKE_CURRENT_SOURCE_DIR}/)

set(python_folder ${PROJECT_BINARY_DIR}/python)
file(MAKE_DIRECTORY ${python_folder})

add_custom_command(
  OUTPUT ${sources} ${headers}
  COMMAND protobuf::protoc -I ${PROJECT_SOURCE_DIR} --cpp_out ${PROJECT_BINARY_DIR}
          --python_out ${python_folder} --pyi_out ${python_folder} ${protos}
  DEPENDS ${protos})
add_custom_target(covey_proto_code DEPENDS ${sources})
covey_library(proto SOURCES ${sources} USES protobuf::libprotobuf)
add_dependencies(covey_proto covey_proto_code)
target_include_directories(covey_proto SYSTEM PUBLIC $<BUILD_INTERFACE:${PROJECT_BINARY_DIR}>)
target_compile_options(covey_proto PRIVATE -w)
set_target_properties(covey_proto PROPERTIES UNITY_BUILD OFF)

install(FILES ${protos} DESTINATION ${CMAKE_INSTALL_DATADIR}/covey/proto)
