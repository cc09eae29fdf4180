set(generated "${PROJECT_BINARY_DIR}/generated")
foreach(name problem model fence)
  list(APPEND protos "${CMAKE_CURRENT_SOURCE_DIR}/${name}.proto")
  list(APPEND sources "${generated}/schema/${name}.pb.cc")
  list(APPEND headers "${generated}/schema/${name}.pb.h")
endforeach()
file(MAKE_DIRECTORY "${generated}")
add_custom_command(
  OUTPUT ${sources} ${headers}
  COMMAND protobuf::protoc "--proto_path=${PROJECT_SOURCE_DIR}" "--cpp_out=${generated}" ${protos}
  DEPENDS ${protos})

add_library(reachmon_schema STATIC ${sources})
target_include_directories(reachmon_schema SYSTEM PUBLIC "${generated}")
target_link_libraries(reachmon_schema PUBLIC protobuf::libprotobuf)

set(fields "${PROJECT_SOURCE_DIR}/runtime/load/fields.h")
add_executable(write_fields write_fields.cc)
target_link_libraries(write_fields PRIVATE reachmon_schema)
add_custom_target(fields COMMAND write_fields > fields.h COMMAND "${CMAKE_COMMAND}" -E copy_if_different fields.h "${fields}")
