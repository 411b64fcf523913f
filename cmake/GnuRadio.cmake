# SPDX-License-Identifier: GPL-3.0-or-later
# Finds GNU Radio, its Python and its pybind11. Sets pybind11_definitions to what gives our module
# the same ABI name as GNU Radio's.

# Names the packages in the words of the user's own package manager.
function(stop_for problem apt_packages conda_packages)
    set(advice "On Debian: apt install ${apt_packages}")
    if(DEFINED ENV{CONDA_PREFIX})
        set(advice "With conda: conda install -c conda-forge ${conda_packages}")
    endif()
    message(FATAL_ERROR "${problem} ${advice}" ${ARGN})
endfunction()

if(POLICY CMP0167)
    cmake_policy(SET CMP0167 NEW) # Boost is found by its own files
endif()
find_package(Gnuradio 3.10 COMPONENTS blocks fec)
if(NOT Gnuradio_FOUND AND Gnuradio_NOT_FOUND_MESSAGE MATCHES "dependency Boost")
    stop_for("Boost's headers are missing, and GNU Radio needs them." gnuradio-dev libboost-devel)
elseif(NOT Gnuradio_FOUND AND Gnuradio_NOT_FOUND_MESSAGE)
    message(FATAL_ERROR "${Gnuradio_NOT_FOUND_MESSAGE} Install the headers of that dependency.")
elseif(NOT Gnuradio_FOUND)
    stop_for("GNU Radio 3.10 is missing." "gnuradio gnuradio-dev" gnuradio-core
             "\nTo build all but the blocks, configure with -DVITERBI_BLOCKS=OFF.")
endif()

# GNU Radio names the Python that it was built for; the first on PATH is often another.
if(NOT Python_EXECUTABLE AND PYTHON_EXECUTABLE)
    set(Python_EXECUTABLE "${PYTHON_EXECUTABLE}")
endif()
find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)

ask_python(gnuradio_module "${Python_EXECUTABLE}" "${find_gr_python}")
if(NOT gnuradio_module) # a wheel may be built in a venv that does not see GNU Radio
    ask_python(gnuradio_module "${PYTHON_EXECUTABLE}" "${find_gr_python}")
endif()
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
    stop_for("pybind11 is missing." pybind11-dev pybind11)
endif()

# conda-forge leaves the compiler out of the name, and has each module do the same through this file.
set(pybind11_definitions "")
if(EXISTS "${Gnuradio_DIR}/GrPybind.cmake")
    file(READ "${Gnuradio_DIR}/GrPybind.cmake" text)
    string(REGEX MATCHALL "PYBIND11_[A-Z_]+=\"[^\"]*\"" pybind11_definitions "${text}")
    list(REMOVE_DUPLICATES pybind11_definitions)
endif()

# Modules share classes only if pybind11 gives them the same ABI name.
set(probe "${PROJECT_BINARY_DIR}/pybind11_probe")
if(NOT VITERBI_PYBIND11_CHECKED STREQUAL PYBIND11_INCLUDE_DIR)
    list(TRANSFORM pybind11_definitions REPLACE "(.*)=(.*)" "#define \\1 \\2\n" OUTPUT_VARIABLE lines)
    file(WRITE "${probe}.cc" ${lines}
         "#include <pybind11/pybind11.h>\nconst char* id() { return PYBIND11_INTERNALS_ID; }\n")
    set(CMAKE_TRY_COMPILE_TARGET_TYPE STATIC_LIBRARY)
    try_compile(probe_built "${probe}_build" "${probe}.cc" COPY_FILE "${probe}.a" OUTPUT_VARIABLE probe_log
                CMAKE_FLAGS "-DINCLUDE_DIRECTORIES=${PYBIND11_INCLUDE_DIR}" LINK_LIBRARIES Python::Module)
    unset(CMAKE_TRY_COMPILE_TARGET_TYPE)
    set(our_abi "of a build that fails:\n${probe_log}\n")
    if(probe_built)
        file(STRINGS "${probe}.a" our_abi REGEX "^__pybind11_internals_v" LIMIT_COUNT 1)
    endif()
    file(STRINGS "${gnuradio_module}" their_abi REGEX "^__pybind11_internals_v" LIMIT_COUNT 1)
    if(their_abi AND NOT our_abi STREQUAL their_abi)
        string(CONCAT problem
            "The pybind11 in ${PYBIND11_INCLUDE_DIR} with ${CMAKE_CXX_COMPILER} has the ABI "
            "${our_abi}, but GNU Radio has ${their_abi}. In a new build folder, use the pybind11 "
            "and compiler that built GNU Radio.")
        stop_for("${problem}" "pybind11-dev g++" "pybind11 pybind11-abi cxx-compiler"
                 "\n-DPYBIND11_INCLUDE_DIR and -DCMAKE_CXX_COMPILER choose among several.")
    endif()
    set(VITERBI_PYBIND11_CHECKED "${PYBIND11_INCLUDE_DIR}" CACHE INTERNAL "")
endif()
