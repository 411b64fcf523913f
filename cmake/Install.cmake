# SPDX-License-Identifier: GPL-3.0-or-later
# What a C++ project needs, the uninstall target and the .deb. A wheel has none of them.

include(CMakePackageConfigHelpers)
set(config_dir "${CMAKE_INSTALL_LIBDIR}/cmake/gnuradio-viterbi")
install(DIRECTORY include/gnuradio TYPE INCLUDE)
install(EXPORT viterbi NAMESPACE gnuradio:: FILE gnuradio-viterbiTargets.cmake
        DESTINATION "${config_dir}")
configure_file(cmake/gnuradio-viterbiConfig.cmake.in gnuradio-viterbiConfig.cmake @ONLY)
write_basic_package_version_file(gnuradio-viterbiConfigVersion.cmake
                                 COMPATIBILITY SameMajorVersion)
install(FILES "${PROJECT_BINARY_DIR}/gnuradio-viterbiConfig.cmake"
              "${PROJECT_BINARY_DIR}/gnuradio-viterbiConfigVersion.cmake"
        DESTINATION "${config_dir}")
install(DIRECTORY examples/ DESTINATION "${CMAKE_INSTALL_DATADIR}/gnuradio/examples/viterbi"
        FILES_MATCHING PATTERN "*.grc" PATTERN "__pycache__" EXCLUDE)
install(FILES README.md LICENSE TYPE DOC)
install(DIRECTORY docs TYPE DOC)

add_custom_target(uninstall COMMAND "${CMAKE_COMMAND}" -P "${CMAKE_CURRENT_LIST_DIR}/Uninstall.cmake")

if(NOT VITERBI_BLOCKS)
    return()
endif()
set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The gr-viterbi project")
set(CPACK_PACKAGE_DESCRIPTION
    "Encodes and decodes any rate k/n convolutional code, as a stream or in frames,\nand finds sync by itself. Includes the gr_viterbi command and the C++ headers.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION comm)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
math(EXPR next_minor "${Python_VERSION_MINOR} + 1")
set(CPACK_DEBIAN_PACKAGE_DEPENDS
    "gnuradio, python3 (>= 3.${Python_VERSION_MINOR}), python3 (<< 3.${next_minor}), \
python3-numpy, python3-scipy, python3-soundfile, python3-tqdm")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "graphviz, python3-graphviz, python3-matplotlib")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "gnuradio-dev, python3-distributed")
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA "${CMAKE_CURRENT_LIST_DIR}/prerm")
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
include(CPack)
