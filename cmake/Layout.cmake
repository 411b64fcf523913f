# SPDX-License-Identifier: GPL-3.0-or-later
# Where each part is installed. The parts find each other by relative paths, so any prefix works,
# with no ldconfig.

set(library_dir "${CMAKE_INSTALL_LIBDIR}")
set(dll_dir "${CMAKE_INSTALL_BINDIR}")
set(command_dir "${CMAKE_INSTALL_BINDIR}")
set(grc_dir "${CMAKE_INSTALL_DATADIR}/gnuradio/grc/blocks")
set(own_folder "$ORIGIN") # in an rpath
if(APPLE)
    set(own_folder "@loader_path")
endif()
if(VITERBI_CODEC_ONLY)
    return()
endif()

if(SKBUILD)
    set(site_dir ".")
    set(library_dir "gnuradio/viterbi/lib")
    set(dll_dir "gnuradio/viterbi") # Windows has no rpath, but Python looks beside a module
    set(grc_dir "${SKBUILD_DATA_DIR}/share/gnuradio/grc/blocks")
    return()
endif()

set(VITERBI_PYTHON_DIR "" CACHE STRING
    "The site folder, relative to the prefix; by default one that Python searches")
set(site_dir "${VITERBI_PYTHON_DIR}")
if(NOT site_dir)
    execute_process(
        COMMAND "${Python_EXECUTABLE}" "${CMAKE_CURRENT_LIST_DIR}/site_folder.py"
                "${CMAKE_INSTALL_PREFIX}"
        OUTPUT_VARIABLE site_dir OUTPUT_STRIP_TRAILING_WHITESPACE COMMAND_ERROR_IS_FATAL ANY)
endif()
