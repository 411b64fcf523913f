#!/usr/bin/env python3
# -*- coding: utf-8 -*-

#
# SPDX-License-Identifier: GPL-3.0
#
# GNU Radio Python Flow Graph
# Title: Every Block
# GNU Radio version: 3.10.5.1

from gnuradio import blocks
from gnuradio import gr
from gnuradio.filter import firdes
from gnuradio.fft import window
import sys
import signal
from argparse import ArgumentParser
from gnuradio.eng_arg import eng_float, intx
from gnuradio import eng_notation
from gnuradio import gr, pdu
from gnuradio import viterbi
from gnuradio.viterbi.blocks import example_modem




class every_block(gr.top_block):

    def __init__(self):
        gr.top_block.__init__(self, "Every Block", catch_exceptions=True)

        ##################################################
        # Variables
        ##################################################
        self.fec_encoder = fec_encoder = viterbi.fec_encoder('ccsds', 2048, "zero_tail")
        self.fec_decoder = fec_decoder = viterbi.fec_decoder('ccsds', 2048, "zero_tail")

        ##################################################
        # Blocks
        ##################################################

        self.tcm_encoder_out = blocks.vector_sink_c(1, 1024)
        self.tcm_encoder_in = blocks.vector_source_b([0, 1, 1, 0] * 100, False, 1, [])
        self.tcm_encoder = viterbi.tcm_encoder('8psk_8')
        self.tcm_decoder_out = blocks.vector_sink_b(1, 1024)
        self.tcm_decoder_in = blocks.vector_source_c([0, 1, 1, 0] * 100, False, 1, [])
        self.tcm_decoder = viterbi.tcm_decoder('8psk_8', depth=None, start_state=None, level=None, low_latency=False)
        self.tagged_encoder_out = blocks.vector_sink_b(1, 1024)
        self.tagged_encoder_in = blocks.vector_source_b([0, 1, 1, 0] * 100, False, 1, [])
        self.tagged_encoder = viterbi.tagged_encoder('ccsds', termination="zero_tail", length_tag='packet_len', packed=False)
        self.tagged_decoder_out = blocks.vector_sink_b(1, 1024)
        self.tagged_decoder_in = blocks.vector_source_f([0, 1, 1, 0] * 100, False, 1, [])
        self.tagged_decoder = viterbi.tagged_decoder('ccsds', termination="zero_tail", length_tag='packet_len', input="float", soft_bits=8, packed=False, length=None, crc='' or None, list_size=None if '' else None)
        self.sync_encoder_out = blocks.vector_sink_b(1, 1024)
        self.sync_encoder_in = blocks.vector_source_b([0, 1, 1, 0] * 100, False, 1, [])
        self.sync_encoder = viterbi.sync_encoder('ccsds')
        self.sync_decoder_out = blocks.vector_sink_b(1, 1024)
        self.sync_decoder_in = blocks.vector_source_f([0, 1, 1, 0] * 100, False, 1, [])
        self.sync_decoder = viterbi.sync_decoder('ccsds', input="float", soft_bits=8, depth=None, start_state=None)
        self.soft_decoder_out = blocks.vector_sink_f(1, 1024)
        self.soft_decoder_in = blocks.vector_source_f([0, 1, 1, 0] * 100, False, 1, [])
        self.soft_decoder = viterbi.soft_decoder('ccsds', exact=True, estimate=False, start_state=None)
        self.qpsk_modulator_out = blocks.vector_sink_c(1, 1024)
        self.qpsk_modulator_in = blocks.vector_source_b([0, 1, 1, 0] * 100, False, 1, [])
        self.qpsk_modulator = example_modem.qpsk_modulator(4)
        self.qpsk_demodulator_out = blocks.vector_sink_c(1, 1024)
        self.qpsk_demodulator_in = blocks.vector_source_c([0, 1, 1, 0] * 100, False, 1, [])
        self.qpsk_demodulator = example_modem.qpsk_demodulator(4)
        self.python_encoder_out = blocks.vector_sink_b(1, 1024)
        self.python_encoder_in = blocks.vector_source_b([0, 1, 1, 0] * 100, False, 1, [])
        self.python_encoder = viterbi.python_encoder('ccsds')
        self.python_decoder_out = blocks.vector_sink_b(1, 1024)
        self.python_decoder_in = blocks.vector_source_f([0, 1, 1, 0] * 100, False, 1, [])
        self.python_decoder = viterbi.python_decoder('ccsds', input="float", soft_bits=8, depth=None, start_state=None, metric=None)
        self.pdu_encoder_out = blocks.message_debug(True)
        self.pdu_encoder_in_in_0 = blocks.vector_source_b([], False, 1, [])
        self.pdu_encoder_in_in = pdu.tagged_stream_to_pdu(gr.types.byte_t, 'packet_len')
        self.pdu_encoder = viterbi.pdu_encoder('ccsds', termination="zero_tail", packed=False)
        self.pdu_decoder_out = blocks.message_debug(True)
        self.pdu_decoder_in_in_0 = blocks.vector_source_b([], False, 1, [])
        self.pdu_decoder_in_in = pdu.tagged_stream_to_pdu(gr.types.byte_t, 'packet_len')
        self.pdu_decoder = viterbi.pdu_decoder('ccsds', termination="zero_tail", input="float", soft_bits=8, packed=False, length=None, crc='' or None, list_size=None if '' else None)
        self.link_pdu_decoder_out = blocks.message_debug(True)
        self.link_pdu_decoder_in_in_0 = blocks.vector_source_b([], False, 1, [])
        self.link_pdu_decoder_in_in = pdu.tagged_stream_to_pdu(gr.types.byte_t, 'packet_len')
        self.link_pdu_decoder = viterbi.link_pdu_decoder('ccsds', input="float", effort="full", soft_bits=8)
        self.link_encoder_out = blocks.vector_sink_b(1, 1024)
        self.link_encoder_frames_in_0 = blocks.vector_source_b([], False, 1, [])
        self.link_encoder_frames_in = pdu.tagged_stream_to_pdu(gr.types.byte_t, 'packet_len')
        self.link_encoder = viterbi.link_encoder('ccsds')
        self.link_decoder_status = blocks.message_debug(True)
        self.link_decoder_locked = blocks.message_debug(True)
        self.link_decoder_in = blocks.vector_source_f([0, 1, 1, 0] * 100, False, 1, [])
        self.link_decoder_frames = blocks.message_debug(True)
        self.link_decoder_error_rate = blocks.message_debug(True)
        self.link_decoder = viterbi.link_decoder('ccsds', input="float", effort="full", soft_bits=8, low_latency=False, threads=1, live=False)
        self.frame_sink_frames_in_0 = blocks.vector_source_b([], False, 1, [])
        self.frame_sink_frames_in = pdu.tagged_stream_to_pdu(gr.types.byte_t, 'packet_len')
        self.frame_sink = viterbi.frame_sink('ccsds', 'frames.cadu')
        self.error_counter_out = blocks.vector_sink_f(1, 1024)
        self.error_counter_in = blocks.vector_source_b([0, 1, 1, 0] * 100, False, 1, [])
        self.error_counter = example_modem.error_counter([1, 1, 1, 0, 1, 0, 0])
        self.encoder_out = blocks.vector_sink_b(1, 1024)
        self.encoder_in = blocks.vector_source_b([0, 1, 1, 0] * 100, False, 1, [])
        self.encoder_code_in_0 = blocks.vector_source_b([], False, 1, [])
        self.encoder_code_in = pdu.tagged_stream_to_pdu(gr.types.byte_t, 'packet_len')
        self.encoder = viterbi.encoder('ccsds', packed=False, start_state=0)
        self.demodulator_out1 = blocks.vector_sink_c(1, 1024)
        self.demodulator_out = blocks.vector_sink_f(1, 1024)
        self.demodulator_locked = blocks.message_debug(True)
        self.demodulator_level = blocks.message_debug(True)
        self.demodulator_in = blocks.vector_source_c([0, 1, 1, 0] * 100, False, 1, [])
        self.demodulator_frequency = blocks.message_debug(True)
        self.demodulator = viterbi.demodulator(viterbi.Waveform("bpsk", 9600, None, 0.5), 48000, input="complex")
        self.decoder_status = blocks.message_debug(True)
        self.decoder_out = blocks.vector_sink_b(1, 1024)
        self.decoder_in = blocks.vector_source_f([0, 1, 1, 0] * 100, False, 1, [])
        self.decoder_error_rate = blocks.message_debug(True)
        self.decoder_code_in_0 = blocks.vector_source_b([], False, 1, [])
        self.decoder_code_in = pdu.tagged_stream_to_pdu(gr.types.byte_t, 'packet_len')
        self.decoder = viterbi.decoder('ccsds', input="float", soft_bits=8, packed=False, depth=None, start_state=None, threads=1, low_latency=False)
        self.ccsds_encoder_out = blocks.vector_sink_b(1, 1024)
        self.ccsds_encoder_frames_in_0 = blocks.vector_source_b([], False, 1, [])
        self.ccsds_encoder_frames_in = pdu.tagged_stream_to_pdu(gr.types.byte_t, 'packet_len')
        self.ccsds_encoder = viterbi.ccsds_encoder('ccsds', frame_bytes=None, interleave=1, basis="dual", randomiser=True, differential=False)
        self.ccsds_decoder_status = blocks.message_debug(True)
        self.ccsds_decoder_locked = blocks.message_debug(True)
        self.ccsds_decoder_in = blocks.vector_source_f([0, 1, 1, 0] * 100, False, 1, [])
        self.ccsds_decoder_frames = blocks.message_debug(True)
        self.ccsds_decoder_error_rate = blocks.message_debug(True)
        self.ccsds_decoder = viterbi.ccsds_decoder('ccsds', frame_bytes=None, interleave=1, basis="dual", randomiser=True, differential=False, input="float", soft_bits=8, modulation="bpsk", effort="none", low_latency=False)
        self.auto_decoder_status = blocks.message_debug(True)
        self.auto_decoder_out = blocks.vector_sink_b(1, 1024)
        self.auto_decoder_locked = blocks.message_debug(True)
        self.auto_decoder_in = blocks.vector_source_f([0, 1, 1, 0] * 100, False, 1, [])
        self.auto_decoder_error_rate = blocks.message_debug(True)
        self.auto_decoder_code_in_0 = blocks.vector_source_b([], False, 1, [])
        self.auto_decoder_code_in = pdu.tagged_stream_to_pdu(gr.types.byte_t, 'packet_len')
        self.auto_decoder_choose_in_0 = blocks.vector_source_b([], False, 1, [])
        self.auto_decoder_choose_in = pdu.tagged_stream_to_pdu(gr.types.byte_t, 'packet_len')
        self.auto_decoder = viterbi.auto_decoder('ccsds', input="float", soft_bits=8, modulation="bpsk", differential=False, packed=False, squelch=False, choice=0, low_latency=False)


        ##################################################
        # Connections
        ##################################################
        self.msg_connect((self.auto_decoder, 'error_rate'), (self.auto_decoder_error_rate, 'store'))
        self.msg_connect((self.auto_decoder, 'locked'), (self.auto_decoder_locked, 'store'))
        self.msg_connect((self.auto_decoder, 'status'), (self.auto_decoder_status, 'store'))
        self.msg_connect((self.auto_decoder_choose_in, 'pdus'), (self.auto_decoder, 'choose'))
        self.msg_connect((self.auto_decoder_code_in, 'pdus'), (self.auto_decoder, 'code'))
        self.msg_connect((self.ccsds_decoder, 'error_rate'), (self.ccsds_decoder_error_rate, 'store'))
        self.msg_connect((self.ccsds_decoder, 'frames'), (self.ccsds_decoder_frames, 'store'))
        self.msg_connect((self.ccsds_decoder, 'locked'), (self.ccsds_decoder_locked, 'store'))
        self.msg_connect((self.ccsds_decoder, 'status'), (self.ccsds_decoder_status, 'store'))
        self.msg_connect((self.ccsds_encoder_frames_in, 'pdus'), (self.ccsds_encoder, 'frames'))
        self.msg_connect((self.decoder, 'error_rate'), (self.decoder_error_rate, 'store'))
        self.msg_connect((self.decoder, 'status'), (self.decoder_status, 'store'))
        self.msg_connect((self.decoder_code_in, 'pdus'), (self.decoder, 'code'))
        self.msg_connect((self.demodulator, 'frequency'), (self.demodulator_frequency, 'store'))
        self.msg_connect((self.demodulator, 'level'), (self.demodulator_level, 'store'))
        self.msg_connect((self.demodulator, 'locked'), (self.demodulator_locked, 'store'))
        self.msg_connect((self.encoder_code_in, 'pdus'), (self.encoder, 'code'))
        self.msg_connect((self.frame_sink_frames_in, 'pdus'), (self.frame_sink, 'frames'))
        self.msg_connect((self.link_decoder, 'error_rate'), (self.link_decoder_error_rate, 'store'))
        self.msg_connect((self.link_decoder, 'frames'), (self.link_decoder_frames, 'store'))
        self.msg_connect((self.link_decoder, 'locked'), (self.link_decoder_locked, 'store'))
        self.msg_connect((self.link_decoder, 'status'), (self.link_decoder_status, 'store'))
        self.msg_connect((self.link_encoder_frames_in, 'pdus'), (self.link_encoder, 'frames'))
        self.msg_connect((self.link_pdu_decoder, 'out'), (self.link_pdu_decoder_out, 'store'))
        self.msg_connect((self.link_pdu_decoder_in_in, 'pdus'), (self.link_pdu_decoder, 'in'))
        self.msg_connect((self.pdu_decoder, 'out'), (self.pdu_decoder_out, 'store'))
        self.msg_connect((self.pdu_decoder_in_in, 'pdus'), (self.pdu_decoder, 'in'))
        self.msg_connect((self.pdu_encoder, 'out'), (self.pdu_encoder_out, 'store'))
        self.msg_connect((self.pdu_encoder_in_in, 'pdus'), (self.pdu_encoder, 'in'))
        self.connect((self.auto_decoder, 0), (self.auto_decoder_out, 0))
        self.connect((self.auto_decoder_choose_in_0, 0), (self.auto_decoder_choose_in, 0))
        self.connect((self.auto_decoder_code_in_0, 0), (self.auto_decoder_code_in, 0))
        self.connect((self.auto_decoder_in, 0), (self.auto_decoder, 0))
        self.connect((self.ccsds_decoder_in, 0), (self.ccsds_decoder, 0))
        self.connect((self.ccsds_encoder, 0), (self.ccsds_encoder_out, 0))
        self.connect((self.ccsds_encoder_frames_in_0, 0), (self.ccsds_encoder_frames_in, 0))
        self.connect((self.decoder, 0), (self.decoder_out, 0))
        self.connect((self.decoder_code_in_0, 0), (self.decoder_code_in, 0))
        self.connect((self.decoder_in, 0), (self.decoder, 0))
        self.connect((self.demodulator, 0), (self.demodulator_out, 0))
        self.connect((self.demodulator, 1), (self.demodulator_out1, 0))
        self.connect((self.demodulator_in, 0), (self.demodulator, 0))
        self.connect((self.encoder, 0), (self.encoder_out, 0))
        self.connect((self.encoder_code_in_0, 0), (self.encoder_code_in, 0))
        self.connect((self.encoder_in, 0), (self.encoder, 0))
        self.connect((self.error_counter, 0), (self.error_counter_out, 0))
        self.connect((self.error_counter_in, 0), (self.error_counter, 0))
        self.connect((self.frame_sink_frames_in_0, 0), (self.frame_sink_frames_in, 0))
        self.connect((self.link_decoder_in, 0), (self.link_decoder, 0))
        self.connect((self.link_encoder, 0), (self.link_encoder_out, 0))
        self.connect((self.link_encoder_frames_in_0, 0), (self.link_encoder_frames_in, 0))
        self.connect((self.link_pdu_decoder_in_in_0, 0), (self.link_pdu_decoder_in_in, 0))
        self.connect((self.pdu_decoder_in_in_0, 0), (self.pdu_decoder_in_in, 0))
        self.connect((self.pdu_encoder_in_in_0, 0), (self.pdu_encoder_in_in, 0))
        self.connect((self.python_decoder, 0), (self.python_decoder_out, 0))
        self.connect((self.python_decoder_in, 0), (self.python_decoder, 0))
        self.connect((self.python_encoder, 0), (self.python_encoder_out, 0))
        self.connect((self.python_encoder_in, 0), (self.python_encoder, 0))
        self.connect((self.qpsk_demodulator, 0), (self.qpsk_demodulator_out, 0))
        self.connect((self.qpsk_demodulator_in, 0), (self.qpsk_demodulator, 0))
        self.connect((self.qpsk_modulator, 0), (self.qpsk_modulator_out, 0))
        self.connect((self.qpsk_modulator_in, 0), (self.qpsk_modulator, 0))
        self.connect((self.soft_decoder, 0), (self.soft_decoder_out, 0))
        self.connect((self.soft_decoder_in, 0), (self.soft_decoder, 0))
        self.connect((self.sync_decoder, 0), (self.sync_decoder_out, 0))
        self.connect((self.sync_decoder_in, 0), (self.sync_decoder, 0))
        self.connect((self.sync_encoder, 0), (self.sync_encoder_out, 0))
        self.connect((self.sync_encoder_in, 0), (self.sync_encoder, 0))
        self.connect((self.tagged_decoder, 0), (self.tagged_decoder_out, 0))
        self.connect((self.tagged_decoder_in, 0), (self.tagged_decoder, 0))
        self.connect((self.tagged_encoder, 0), (self.tagged_encoder_out, 0))
        self.connect((self.tagged_encoder_in, 0), (self.tagged_encoder, 0))
        self.connect((self.tcm_decoder, 0), (self.tcm_decoder_out, 0))
        self.connect((self.tcm_decoder_in, 0), (self.tcm_decoder, 0))
        self.connect((self.tcm_encoder, 0), (self.tcm_encoder_out, 0))
        self.connect((self.tcm_encoder_in, 0), (self.tcm_encoder, 0))


    def get_fec_encoder(self):
        return self.fec_encoder

    def set_fec_encoder(self, fec_encoder):
        self.fec_encoder = fec_encoder

    def get_fec_decoder(self):
        return self.fec_decoder

    def set_fec_decoder(self, fec_decoder):
        self.fec_decoder = fec_decoder




def main(top_block_cls=every_block, options=None):
    tb = top_block_cls()

    def sig_handler(sig=None, frame=None):
        tb.stop()
        tb.wait()

        sys.exit(0)

    signal.signal(signal.SIGINT, sig_handler)
    signal.signal(signal.SIGTERM, sig_handler)

    tb.start()

    tb.wait()


if __name__ == '__main__':
    main()
