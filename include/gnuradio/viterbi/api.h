// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

/// \namespace gr::viterbi
/// Convolutional codes, their encoders and decoders, and the GNU Radio blocks over them.

// VITERBI_API marks what the codec's library exports, and VITERBI_BLOCKS_API what the blocks'
// library does. All else is hidden. Neither exports data, so Windows needs no dllimport.

#ifndef _WIN32
#define VITERBI_API __attribute__((visibility("default")))
#define VITERBI_BLOCKS_API VITERBI_API
#elif defined(gnuradio_viterbi_codec_EXPORTS)
#define VITERBI_API __declspec(dllexport)
#define VITERBI_BLOCKS_API
#elif defined(gnuradio_viterbi_EXPORTS)
#define VITERBI_API
#define VITERBI_BLOCKS_API __declspec(dllexport)
#else
#define VITERBI_API
#define VITERBI_BLOCKS_API
#endif
