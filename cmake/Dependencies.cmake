# SPDX-License-Identifier: GPL-3.0-or-later
find_package(Threads REQUIRED)

find_path(HIGHWAY_INCLUDE_DIR hwy/highway.h)
if(NOT HIGHWAY_INCLUDE_DIR)
    message(FATAL_ERROR "Google Highway is missing. On Debian: apt install libhwy-dev")
endif()

if(VITERBI_CODEC_ONLY)
    return()
endif()

find_package(Gnuradio 3.10 COMPONENTS blocks fec)
if(NOT Gnuradio_FOUND)
    message(FATAL_ERROR "GNU Radio 3.10 is missing. On Debian: apt install gnuradio gnuradio-dev")
endif()

# GNU Radio names the Python that it was built for; the first on PATH is often another.
if(NOT Python_EXECUTABLE AND PYTHON_EXECUTABLE)
    set(Python_EXECUTABLE "${PYTHON_EXECUTABLE}")
endif()
find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)

# pip hides GNU Radio's Python package while it builds, so ask GNU Radio's own Python too.
foreach(python "${Python_EXECUTABLE}" "${PYTHON_EXECUTABLE}")
    foreach(flags "-B" "-BE")
        if(NOT gnuradio_module)
            execute_process(
                COMMAND "${python}" ${flags} -c
                        "from gnuradio.gr import gr_python; print(gr_python.__file__)"
                OUTPUT_VARIABLE gnuradio_module OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
        endif()
    endforeach()
endforeach()
if(NOT gnuradio_module MATCHES "${Python_SOABI}")
    message(FATAL_ERROR
        "${Python_EXECUTABLE} is not the Python that GNU Radio was built for. Configure with "
        "-DPython_EXECUTABLE=${PYTHON_EXECUTABLE}, or for pip make the venv with "
        "`${PYTHON_EXECUTABLE} -m venv --system-site-packages`.")
endif()

# The pybind11 beside GNU Radio's headers comes before any that pip installed.
get_target_property(gnuradio_includes gnuradio::gnuradio-runtime INTERFACE_INCLUDE_DIRECTORIES)
find_path(PYBIND11_INCLUDE_DIR pybind11/pybind11.h PATHS ${gnuradio_includes} NO_DEFAULT_PATH)
find_path(PYBIND11_INCLUDE_DIR pybind11/pybind11.h)
if(NOT PYBIND11_INCLUDE_DIR)
    message(FATAL_ERROR "pybind11 is missing. On Debian: apt install pybind11-dev")
endif()

# Modules share classes only if pybind11 gives them the same ABI name.
set(probe "${PROJECT_BINARY_DIR}/pybind11_probe")
if(NOT VITERBI_PYBIND11_CHECKED STREQUAL PYBIND11_INCLUDE_DIR)
    file(WRITE "${probe}.cc"
         "#include <pybind11/pybind11.h>\nconst char* id() { return PYBIND11_INTERNALS_ID; }\n")
    set(CMAKE_TRY_COMPILE_TARGET_TYPE STATIC_LIBRARY)
    try_compile(probe_built "${probe}_build" "${probe}.cc" COPY_FILE "${probe}.a" OUTPUT_VARIABLE probe_log
                COMPILE_DEFINITIONS "-I${PYBIND11_INCLUDE_DIR}" LINK_LIBRARIES Python::Module)
    set(our_abi "of a build that fails:\n${probe_log}\n")
    if(probe_built)
        file(STRINGS "${probe}.a" our_abi REGEX "^__pybind11_internals_v" LIMIT_COUNT 1)
    endif()
    file(STRINGS "${gnuradio_module}" their_abi REGEX "^__pybind11_internals_v" LIMIT_COUNT 1)
    if(their_abi AND NOT our_abi STREQUAL their_abi)
        message(FATAL_ERROR
            "The pybind11 in ${PYBIND11_INCLUDE_DIR} with ${CMAKE_CXX_COMPILER} has the ABI "
            "${our_abi}, but GNU Radio has ${their_abi}. In a new build folder, use the pybind11 "
            "and compiler that built GNU Radio. On Debian: apt install pybind11-dev g++, then "
            "configure with -DCMAKE_CXX_COMPILER=g++ -DPYBIND11_INCLUDE_DIR=/usr/include")
    endif()
    set(VITERBI_PYBIND11_CHECKED "${PYBIND11_INCLUDE_DIR}" CACHE INTERNAL "")
endif()
