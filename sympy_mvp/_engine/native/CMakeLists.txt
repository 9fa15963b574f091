cmake_minimum_required(VERSION 3.18)
project(sympy_mvp LANGUAGES CXX)

option(MVP_SANITIZE "Build with AddressSanitizer and UBSan" OFF)
option(MVP_WERROR "Treat warnings as errors" OFF)
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)

find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)
find_package(Threads REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS */*.cpp)
nanobind_add_module(_kernel NOMINSIZE ${sources})
target_include_directories(_kernel PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
# Reading these takes a third of the time of each source file.
target_precompile_headers(_kernel PRIVATE base/integer.hpp <map> <optional> <string> <vector>)
target_link_libraries(_kernel PRIVATE Threads::Threads)
target_compile_definitions(_kernel PRIVATE MVP_VERSION="${SKBUILD_PROJECT_VERSION_FULL}")

# Contraction is off so that floats round alike on every processor and in every algorithm.
if(MSVC)
  target_compile_options(_kernel PRIVATE /clang:-ffp-contract=off)
else()
  target_compile_options(_kernel PRIVATE -ffp-contract=off -Wall -Wextra -Wno-psabi)
endif()

if(MVP_WERROR)
  target_compile_options(_kernel PRIVATE -Werror)
endif()

if(MVP_SANITIZE)
  set(sanitizers -fsanitize=address,undefined -fno-sanitize-recover=all)
  target_compile_options(_kernel PRIVATE ${sanitizers} -O1 -g1 -fno-omit-frame-pointer)
  target_link_options(_kernel PRIVATE ${sanitizers})
endif()

install(TARGETS _kernel LIBRARY DESTINATION sympy_mvp/_engine/native)
