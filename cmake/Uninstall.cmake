# SPDX-License-Identifier: GPL-3.0-or-later
# Removes what the last install from this build folder wrote.

if(NOT EXISTS install_manifest.txt)
    message(FATAL_ERROR "Nothing was installed from this build folder.")
endif()
file(STRINGS install_manifest.txt installed ENCODING UTF-8)
list(TRANSFORM installed PREPEND "$ENV{DESTDIR}")
file(REMOVE ${installed})

foreach(path IN LISTS installed)
    if(EXISTS "${path}")
        message(FATAL_ERROR "Cannot remove ${path}. Run this as the user who installed it.")
    endif()
    # Our own folders go too: Python would take an empty one for the module.
    cmake_path(GET path PARENT_PATH folder)
    while(folder MATCHES "/(gnuradio/viterbi|examples/viterbi|cmake/gnuradio-viterbi|doc/gr-viterbi)(/[^/]+)?(/[^/]+)?$")
        file(GLOB left "${folder}/*")
        list(REMOVE_ITEM left "${folder}/__pycache__")
        if(left)
            break()
        endif()
        file(REMOVE_RECURSE "${folder}")
        cmake_path(GET folder PARENT_PATH folder)
    endwhile()
endforeach()
