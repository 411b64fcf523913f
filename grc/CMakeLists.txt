# SPDX-License-Identifier: GPL-3.0-or-later
# Each block's description is a template over the shared pieces in parts/, and over the table of
# codes, so that no block can offer other codes or defaults than the rest.

set(catalogue "${PROJECT_SOURCE_DIR}/lib/codec/code/catalogue.cc")
set(row "\\{\"([a-z0-9_]+)\", \"([^\"]+)\", .*\\},")
file(STRINGS "${catalogue}" rows REGEX "${row}")
list(TRANSFORM rows REPLACE " *${row}" "\\1" OUTPUT_VARIABLE CODE_NAMES)
list(TRANSFORM rows REPLACE " *${row}" "'\\1: \\2'" OUTPUT_VARIABLE CODE_TITLES)
list(TRANSFORM CODE_TITLES REPLACE ":puncture=[01]+" " punctured")
list(JOIN CODE_NAMES ", " CODE_NAMES)
list(JOIN CODE_TITLES ", " CODE_TITLES)

set(links "${PROJECT_SOURCE_DIR}/lib/codec/link/links.cc")
set(row "\\{\"([a-z0-9_]+)\", \"([^\"]+)\",$")
file(STRINGS "${links}" rows REGEX "${row}")
list(TRANSFORM rows REPLACE " *${row}" "\\1" OUTPUT_VARIABLE LINK_NAMES)
list(TRANSFORM rows REPLACE " *${row}" "'\\1: \\2'" OUTPUT_VARIABLE LINK_TITLES)
list(JOIN LINK_NAMES ", " LINK_NAMES)
list(JOIN LINK_TITLES ", " LINK_TITLES)

set(schemes "${PROJECT_SOURCE_DIR}/lib/codec/code/tcm.cc")
set(row "\\{\"([a-z0-9_]+)\", .*\\},$")
file(STRINGS "${schemes}" rows REGEX "${row}")
list(TRANSFORM rows REPLACE " *${row}" "\\1" OUTPUT_VARIABLE TCM_NAMES)
list(JOIN TCM_NAMES ", " TCM_NAMES)

file(GLOB parts CONFIGURE_DEPENDS parts/*.txt)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS
             "${catalogue}" "${links}" "${schemes}" ${parts})

# A parameter as C++: the name of a variable or a Parameter block stays a name.
set(cpp_helper [=[<%! import json; cpp = lambda p: {"True": "true", "False": "false", "None": "std::nullopt"}.get(str(p), str(p)) if str(p).isidentifier() else "std::nullopt" if p() is None else json.dumps(p()) %>]=])

# The chosen code: as the editor evaluates it, as Python source, and as C++ source.
set(code_value [[custom_code if code == "custom" else code]])
set(code_python [[${custom_code if code == "custom" else repr(str(code))}]])
set(code_cpp [[@cpp_helper@${cpp(custom_code) if code == "custom" else json.dumps(str(code))}]])
set(fec_lists_python [=[${"".join(f" for _ in range({size})]" for size in reversed((dim1, dim2)[:int(ndim)]))}]=])
set(input_cpp [[{viterbi::InputKind::${input.cpp}, ${soft_bits}}]])
set(depth_cpp [[${cpp(depth)}, ${cpp(start_state)}]])
set(packed_cpp [[${cpp(packed)}]])
set(frame_options_cpp [[{viterbi::Termination::${termination}, @input_cpp@, ${cpp(length)}, @packed_cpp@}]])
string(CONFIGURE "${frame_options_cpp}" frame_options_cpp @ONLY)
set(check_cpp [[{${cpp(crc) if crc() else "std::nullopt"}, ${list_size if crc() and list_size() is not None else "std::nullopt"}}]])
set(check_python [[crc=${crc} or None, list_size=${list_size} if ${crc} else None]])
set(ccsds_format_cpp [[{${cpp(frame_bytes)}, ${interleave}, ${str(basis == "dual").lower()}, ${cpp(randomiser)}, ${cpp(differential)}}]])

# The chosen link and scheme, as Python and as C++ source.
set(link_python [[<% custom_link = "viterbi.Link(%s, marker=%s, frame_bytes=%s, parity=%s, interleave=%s, basis='%s', randomiser=%s, differential=%s, modulation='%s', crc=%s or None)" % (custom_code if code == "custom" else repr(str(code)), marker, frame_bytes, parity, interleave, basis, randomiser, differential, modulation, crc) %>${custom_link if link == "custom" else repr(str(link))}]])
set(link_cpp [[@cpp_helper@<% custom_link = "viterbi::LinkFormat{%s, %s, %s, %s, %s, viterbi::Basis::%s, %s, %s, viterbi::Modulation::%s, %s}" % (cpp(custom_code) if code == "custom" else json.dumps(str(code)), cpp(marker), cpp(frame_bytes), parity, interleave, basis, randomiser, cpp(differential), modulation, cpp(crc) if crc() else "std::nullopt") %>${custom_link if link == "custom" else json.dumps(str(link))}]])
set(tcm_python [[<% custom_tcm = "viterbi.Tcm(%s, %s, %s)" % (custom_code if code == "custom" else repr(str(code)), constellation, uncoded_bits) %>${custom_tcm if tcm == "custom" else repr(str(tcm))}]])
set(tcm_cpp [[@cpp_helper@<% points = constellation(); custom_tcm = tcm == "custom" and "viterbi::Tcm(%s, %s, %s)" % (cpp(custom_code) if code == "custom" else json.dumps(str(code)), "{%s}" % ", ".join("{%rF, %rF}" % (complex(one).real, complex(one).imag) for one in (points.points() if hasattr(points, "points") else points)), uncoded_bits) %>${custom_tcm or json.dumps(str(tcm))}]])
foreach(name IN ITEMS code_cpp link_cpp tcm_cpp)
    string(CONFIGURE "${${name}}" ${name} @ONLY)
endforeach()

file(GLOB templates CONFIGURE_DEPENDS *.block.yml.in)
foreach(template IN LISTS templates)
    cmake_path(GET template STEM LAST_ONLY description)
    string(REGEX REPLACE "^viterbi_(.*).block.yml" "\\1" checked_block "${description}")
    string(REPLACE frame_sink link_encoder checked_block "${checked_block}") # which opens no file
    # parts/name.txt becomes @name@.
    foreach(path IN LISTS parts)
        cmake_path(GET path STEM name)
        file(READ "${path}" text)
        string(REGEX REPLACE "\n$" "" text "${text}")
        string(CONFIGURE "${text}" ${name} @ONLY)
    endforeach()
    configure_file("${template}" "${description}" @ONLY)
    install(FILES "${CMAKE_CURRENT_BINARY_DIR}/${description}" DESTINATION "${grc_dir}")
endforeach()
