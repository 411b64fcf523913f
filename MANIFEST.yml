# The entry for CGRAN, the index of GNU Radio's out-of-tree modules.
title: gr-viterbi
brief: Convolutional encoders, Viterbi decoders and satellite link decoders
tags:
  - ccsds
  - convolutional codes
  - fec
  - reed-solomon
  - satellites
  - viterbi
author:
  - The gr-viterbi project
copyright_owner:
  - The gr-viterbi project
license: GPL-3.0-or-later
gr_supported_version:
  - "3.10"
description: |-
  Blocks that encode and decode any rate k/n convolutional code, as a stream or in frames, and find
  symbol alignment by themselves. Link decoders go on through frame sync and Reed-Solomon for CCSDS,
  Meteor and amateur satellites. There is also a NumPy API, a C++ API, and a command for files.
file_format: 1
