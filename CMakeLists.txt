cmake_minimum_required(VERSION 3.20...3.31)
project(cutwright LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
option(CUTWRIGHT_SANITIZE "Build the kernels with the address and undefined-behaviour sanitizers" OFF)

find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)

# Build the sources in `folder` as the extension module `name` of `package`.
function(add_kernel package name folder)
  file(GLOB sources CONFIGURE_DEPENDS "${folder}/*.cpp")
  string(MAKE_C_IDENTIFIER "${package}${name}" target)
  nanobind_add_module(${target} NOMINSIZE NB_STATIC NB_DOMAIN cutwright ${sources})
  set_target_properties(${target} PROPERTIES OUTPUT_NAME ${name} LIBRARY_OUTPUT_DIRECTORY "${CMAKE_BINARY_DIR}/${package}")
  target_include_directories(${target} PRIVATE "${CMAKE_SOURCE_DIR}/engine/cutwright/kernels/native")
  if(NOT MSVC)
    # Without fused multiply-add, the AVX2 and baseline paths round alike, so a trail replays on either.
    target_compile_options(${target} PRIVATE -Wall -Wextra -ffp-contract=off)
  endif()
  if(CUTWRIGHT_SANITIZE)
    target_compile_options(${target} PRIVATE -g -O1 -fsanitize=address,undefined -fno-sanitize-recover=all -D_GLIBCXX_ASSERTIONS)
    target_link_options(${target} PRIVATE -fsanitize=address,undefined)
  endif()
  install(TARGETS ${target} LIBRARY DESTINATION ${package})
endfunction()

# Mapped as a package instead, this folder would put the whole checkout on an editable install's `cutwright.__path__`.
install(DIRECTORY policies DESTINATION cutwright)

add_kernel(cutwright/kernels _native engine/cutwright/kernels/native)
if(EXISTS "${CMAKE_SOURCE_DIR}/engine/cutwright/search/schedule/native/module.cpp")
  add_kernel(cutwright/search/schedule _native engine/cutwright/search/schedule/native)
endif()

# Each folder plugins/PACKAGE/native/NAME becomes the module PACKAGE._NAME.
file(GLOB kernels CONFIGURE_DEPENDS RELATIVE "${CMAKE_SOURCE_DIR}" plugins/*/native/*/module.cpp)
foreach(kernel ${kernels})
  string(REGEX MATCH "^plugins/([^/]+)/native/([^/]+)" folder ${kernel})
  add_kernel(${CMAKE_MATCH_1} _${CMAKE_MATCH_2} ${folder})
endforeach()
