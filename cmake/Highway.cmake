# SPDX-License-Identifier: GPL-3.0-or-later
# Sets highway_includes to the folder of Google Highway's headers, which are all that we use of it.

set(oldest_highway 1.0.2)
set(pinned_highway 1.4.0)
set(VITERBI_HIGHWAY_ARCHIVE "" CACHE STRING "A local copy of Highway ${pinned_highway}'s .tar.gz")

# The compiler's own folders come first: under conda, the system's headers do not fit it.
find_path(HIGHWAY_INCLUDE_DIR hwy/highway.h HINTS ${CMAKE_CXX_IMPLICIT_INCLUDE_DIRECTORIES})
set(highway_version "")
foreach(header highway.h base.h) # the version has moved from one to the other
    if(EXISTS "${HIGHWAY_INCLUDE_DIR}/hwy/${header}")
        file(STRINGS "${HIGHWAY_INCLUDE_DIR}/hwy/${header}" lines
             REGEX "^#define HWY_(MAJOR|MINOR|PATCH) ")
        list(APPEND highway_version ${lines})
    endif()
endforeach()
list(TRANSFORM highway_version REPLACE "[^0-9]" "")
list(JOIN highway_version . highway_version)

if(highway_version VERSION_GREATER_EQUAL oldest_highway)
    set(highway_includes "${HIGHWAY_INCLUDE_DIR}")
    return()
endif()

set(finding "Google Highway is not installed")
if(HIGHWAY_INCLUDE_DIR)
    set(finding "Google Highway ${highway_version} is older than ${oldest_highway}")
endif()
message(NOTICE "${finding}, so version ${pinned_highway} is fetched. With no network, install "
               "libhwy-dev (apt) or libhwy (conda), or name a copy with -DVITERBI_HIGHWAY_ARCHIVE=")
set(archive "https://github.com/google/highway/archive/refs/tags/${pinned_highway}.tar.gz")
if(VITERBI_HIGHWAY_ARCHIVE)
    set(archive "${VITERBI_HIGHWAY_ARCHIVE}")
endif()
if(POLICY CMP0135)
    cmake_policy(SET CMP0135 NEW) # extracted files are dated now
endif()
include(FetchContent)
# hwy/ has no CMakeLists.txt, so nothing of Highway is built or installed.
FetchContent_Declare(highway URL "${archive}" SOURCE_SUBDIR hwy
                     URL_HASH SHA256=e72241ac9524bb653ae52ced768b508045d4438726a303f10181a38f764a453c)
FetchContent_MakeAvailable(highway)
set(highway_includes "${highway_SOURCE_DIR}")
