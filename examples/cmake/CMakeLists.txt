cmake_minimum_required(VERSION 3.18)
project(integrate CXX)

find_program(COEFFGEN coeffgen REQUIRED)

# coeffgen leaves an unchanged header alone, so a stamp records that it has run.
add_custom_command(
  OUTPUT tables.stamp
  BYPRODUCTS tables.h
  COMMAND ${COEFFGEN} build ${CMAKE_CURRENT_SOURCE_DIR}/coeffgen.toml --out-dir ${CMAKE_CURRENT_BINARY_DIR}
  COMMAND ${CMAKE_COMMAND} -E touch tables.stamp
  DEPENDS coeffgen.toml
  VERBATIM)
add_custom_target(tables DEPENDS tables.stamp)

add_executable(integrate main.cpp)
add_dependencies(integrate tables)
target_include_directories(integrate PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
