# SPDX-License-Identifier: GPL-3.0-or-later
# Finds what the build needs, and settles VITERBI_BLOCKS.

find_package(Threads REQUIRED)
include(cmake/Highway.cmake)
if(VITERBI_CODEC_ONLY)
    set(VITERBI_BLOCKS OFF)
    return()
endif()

# The last line that a Python prints, or nothing if it fails. pip hides the installed packages
# from a build through PYTHONPATH, so the second try ignores the environment.
function(ask_python result python source)
    foreach(flags -B -BE)
        execute_process(COMMAND "${python}" ${flags} -c "${source}" RESULT_VARIABLE failed
                        OUTPUT_VARIABLE answer OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
        if(NOT failed)
            break()
        endif()
        set(answer "")
    endforeach()
    string(REGEX REPLACE ".*\n" "" answer "${answer}")
    set(${result} "${answer}" PARENT_SCOPE)
endfunction()
set(find_gr_python "from gnuradio.gr import gr_python; print(gr_python.__file__)")

if(VITERBI_BLOCKS STREQUAL "")
    set(VITERBI_BLOCKS ON)
    if(SKBUILD)
        ask_python(gnuradio_module "${Python_EXECUTABLE}" "${find_gr_python}")
        if(NOT gnuradio_module)
            message(NOTICE "${Python_EXECUTABLE} has no GNU Radio, so the blocks are left out")
            set(VITERBI_BLOCKS OFF)
        endif()
    endif()
endif()

if(VITERBI_BLOCKS)
    include(cmake/GnuRadio.cmake)
else()
    find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
    ask_python(includes "${Python_EXECUTABLE}" "import pybind11; print(pybind11.get_include())")
    find_path(PYBIND11_INCLUDE_DIR pybind11/pybind11.h PATHS "${includes}" NO_DEFAULT_PATH)
    find_path(PYBIND11_INCLUDE_DIR pybind11/pybind11.h)
    if(NOT PYBIND11_INCLUDE_DIR)
        message(FATAL_ERROR "pybind11 is missing: ${Python_EXECUTABLE} -m pip install pybind11")
    endif()
endif()
