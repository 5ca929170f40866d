cmake_minimum_required(VERSION 3.25)
project(pleakc VERSION 0.1.0 DESCRIPTION "A privacy analyser for SQL and BPMN" LANGUAGES CXX)

option(PLEAKC_WERROR "Treat warnings in the source as errors" OFF)
option(PLEAKC_TESTS "Add the test targets, where GoogleTest is installed" ON)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

# With relative paths in its keys, one cache serves every checkout.
find_program(CCACHE ccache)
if(CCACHE)
  set(CMAKE_CXX_COMPILER_LAUNCHER env CCACHE_BASEDIR=${PROJECT_SOURCE_DIR} ${CCACHE})
endif()
find_program(MOLD mold)
if(MOLD AND CMAKE_BUILD_TYPE STREQUAL "Debug")
  add_link_options(-fuse-ld=mold)
endif()

find_package(fmt REQUIRED)
find_package(Threads REQUIRED)
find_package(Boost REQUIRED)
find_package(nlohmann_json REQUIRED)
find_path(LLVM_INCLUDE_DIR llvm/Support/Casting.h HINTS /usr/lib/llvm-14/include REQUIRED)

# Under CMAKE_UNITY_BUILD, compiles each folder as one unit, which halves the time of a full build.
function(pleakc_group_by_folder target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD_MODE GROUP)
  foreach(source ${ARGN})
    cmake_path(GET source PARENT_PATH folder)
    cmake_path(RELATIVE_PATH folder BASE_DIRECTORY ${PROJECT_SOURCE_DIR})
    string(MAKE_C_IDENTIFIER ${folder} group)
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
  endforeach()
endfunction()

# Makes the library `pleakc_<name>` of every source below the current folder. It links only the
# layers and libraries that follow its name.
function(pleakc_layer name)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
  list(FILTER sources EXCLUDE REGEX "/Main\\.cpp$")
  add_library(pleakc_${name} STATIC ${sources})
  pleakc_group_by_folder(pleakc_${name} ${sources})
  target_link_libraries(pleakc_${name} PUBLIC ${ARGN})
  target_compile_options(pleakc_${name} PRIVATE
    -Wall -Wextra -Wno-missing-field-initializers $<$<BOOL:${PLEAKC_WERROR}>:-Werror>
    # GCC 12 reports overlapping copies in std::string's own operator+ (its bug 105651).
    $<$<CXX_COMPILER_ID:GNU>:-Wno-restrict>
    # It takes a source that a unity build includes for a header.
    $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)
endfunction()

# Links `target` with every object of the layers that follow, since passes, formats and commands
# register themselves and nothing else refers to them. List each layer before those that it uses,
# or CMake links one twice.
function(pleakc_link_whole target)
  foreach(layer ${ARGN})
    target_link_libraries(${target} PRIVATE pleakc_${layer})
    set_property(TARGET ${target} PROPERTY LINK_LIBRARY_OVERRIDE_pleakc_${layer} WHOLE_ARCHIVE)
  endforeach()
endfunction()

add_subdirectory(ir)
add_subdirectory(grammar)
add_subdirectory(frontend)
add_subdirectory(passes)
add_subdirectory(backends)
add_subdirectory(driver)
if(PLEAKC_TESTS)
  enable_testing()
  add_subdirectory(test)
endif()
