// SPDX-License-Identifier: GPL-3.0-or-later
// The one table of standard codes. Python reads it through the bindings, and grc/CMakeLists.txt
// reads the drop-down's options from this file, so keep each code on one line.

#include <gnuradio/viterbi/codec/code.h>

namespace gr::viterbi {

const std::vector<NamedCode>& catalogue()
{
    // clang-format off
    static const std::vector<NamedCode> codes = {
        {"ccsds", "171,~133", "streaming", "CCSDS 131.0-B basic"},
        {"ccsds_uninverted", "171,133", "streaming", "CCSDS order, no inversion"},
        {"nasa_dsn", "~133,171", "streaming", "NASA-DSN / Voyager"},
        {"nasa_dsn_uninverted", "133,171", "streaming", "NASA-DSN order, no inversion"},
        {"ccsds_2_3", "171,133:puncture=1101", "streaming", "CCSDS punctured 2/3"},
        {"ccsds_3_4", "171,133:puncture=110110", "streaming", "CCSDS punctured 3/4"},
        {"ccsds_5_6", "171,133:puncture=1101100110", "streaming", "CCSDS punctured 5/6"},
        {"ccsds_7_8", "171,133:puncture=11010101100110", "streaming", "CCSDS punctured 7/8"},
        {"dvb_1_2", "171,133", "streaming", "DVB-S / DVB-T 1/2"},
        {"dvb_2_3", "171,133:puncture=1101", "streaming", "DVB-S / DVB-T 2/3"},
        {"dvb_3_4", "171,133:puncture=110110", "streaming", "DVB-S / DVB-T 3/4"},
        {"dvb_5_6", "171,133:puncture=1101100110", "streaming", "DVB-S / DVB-T 5/6"},
        {"dvb_7_8", "171,133:puncture=11010101100110", "streaming", "DVB-S / DVB-T 7/8"},
        {"wifi_1_2", "133,171", "zero_tail", "IEEE 802.11a/n 1/2"},
        {"wifi_2_3", "133,171:puncture=1110", "zero_tail", "IEEE 802.11a/n 2/3"},
        {"wifi_3_4", "133,171:puncture=111001", "zero_tail", "IEEE 802.11a/n 3/4"},
        {"wifi_5_6", "133,171:puncture=1110011001", "zero_tail", "IEEE 802.11n 5/6"},
        {"k7_r13", "133,165,171", "any", "K=7 rate 1/3, optimum distance spectrum"},
        {"k7_r13_mfd", "133,145,175", "any", "K=7 rate 1/3, maximum free distance table"},
        {"lte", "133,171,165", "tail_biting", "LTE tail-biting"},
        {"umts_1_2", "561,753", "zero_tail", "UMTS rate 1/2"},
        {"umts_1_3", "557,663,711", "zero_tail", "UMTS / IS-95 reverse link / cdma2000 rate 1/3"},
        {"is95_1_2", "753,561", "zero_tail", "IS-95 / cdma2000 rate 1/2"},
        {"cdma2000_1_4", "765,671,513,473", "zero_tail", "cdma2000 rate 1/4"},
        {"gsm_xcch", "23,33", "zero_tail", "GSM xCCH"},
        {"dab", "133,171,145,133", "zero_tail", "DAB mother code"},
        {"dab_pi16", "133,171,145,133:puncture=1110", "zero_tail", "DAB vector PI_16"},
        {"m17", "23,35", "zero_tail", "M17 mother code"},
        {"m17_p1", "23,35:puncture=1101110111011101110111011101110111011101110111011101110111011", "zero_tail", "M17 P1 (link setup)"},
        {"m17_p2", "23,35:puncture=111111111110", "zero_tail", "M17 P2 (stream, BERT)"},
        {"m17_p3", "23,35:puncture=11111110", "zero_tail", "M17 P3 (packet)"},
        {"galileo_inav", "171,~133", "zero_tail", "Galileo I/NAV (also F/NAV, C/NAV)"},
        {"gps_cnav", "171,133", "streaming", "GPS L2C / L5 CNAV, SBAS"},
        {"meteor_lrpt", "171,133", "streaming", "Meteor-M LRPT"},
        {"goes_hrit", "171,133", "streaming", "GOES-R HRIT"},
        {"inmarsat_c", "133,171", "zero_tail", "Inmarsat STD-C"},
        {"inmarsat_aero", "133,171", "streaming", "Inmarsat Aero"},
        {"tetra", "31,27,35,33", "zero_tail", "TETRA mother code"},
        {"tetra_2_3", "31,27,35,33:puncture=11001000", "zero_tail", "TETRA RCPC 2/3"},
        {"tetra_1_3", "31,27,35,33:puncture=11101110", "zero_tail", "TETRA RCPC 1/3"},
        {"tetra_speech", "37,33,25", "zero_tail", "TETRA speech mother code"},
        {"nxdn_ysf", "23,35", "zero_tail", "NXDN / System Fusion"},
        {"nxdn_sacch", "23,35:puncture=111110", "zero_tail", "NXDN SACCH"},
        {"nxdn_facch1", "23,35:puncture=1011", "zero_tail", "NXDN FACCH1"},
        {"nxdn_udch", "23,35:puncture=11101111111011", "zero_tail", "NXDN UDCH"},
        {"dstar", "7,5", "zero_tail", "D-STAR header"},
        {"cc1101", "13,17", "truncated", "TI CC1101"},
        {"cassini", "46321,51271,70535,63667,73277,76513", "streaming", "Cassini K=15"},
        {"lte_umts_rsc", "13,15:feedback=13", "zero_tail", "LTE / UMTS turbo constituent"},
        {"ieee802154g_nrnsc", "~13,~17", "zero_tail", "IEEE 802.15.4g SUN FSK NRNSC"},
        {"ieee802154g_rsc", "13,17:feedback=17", "zero_tail", "IEEE 802.15.4g SUN FSK RSC"},
        {"wimax", "171,133", "tail_biting", "IEEE 802.16 tail-biting"},
        {"wspr", "21262405517,34217103047", "zero_tail", "WSPR K=32, for sequential decoding"},
        {"matlab_2_3", "23,35,0/0,5,13", "any", "MATLAB documentation rate 2/3"},
        {"mceliece_2_3_m2", "3,1,3/1,2,2", "any", "McEliece rate 2/3, 4 states"},
        {"mceliece_2_3_m3", "2,1,3/1,4,7", "any", "McEliece rate 2/3, 8 states"},
        {"mceliece_2_3_m4", "7,1,4/2,5,7", "any", "McEliece rate 2/3, 16 states"},
        {"mceliece_2_3_m5", "6,3,7/3,10,17", "any", "McEliece rate 2/3, 32 states"},
        {"mceliece_2_3_m6", "15,6,15/6,15,17", "any", "McEliece rate 2/3, 64 states"},
        {"mceliece_2_3_m7", "14,7,13/7,23,36", "any", "McEliece rate 2/3, 128 states"},
        {"mceliece_2_3_m9", "25,3,36/5,70,53", "any", "McEliece rate 2/3, 512 states"},
        {"mceliece_2_3_m10", "63,15,46/32,65,61", "any", "McEliece rate 2/3, 1024 states"},
        {"mceliece_3_4_m2", "1,1,1,1/3,2,0,0/0,3,2,0", "any", "McEliece rate 3/4, 4 states"},
        {"mceliece_3_4_m3", "1,1,1,1/0,3,1,2/0,2,5,5", "any", "McEliece rate 3/4, 8 states"},
        {"mceliece_3_4_m5", "3,1,1,3/1,6,0,7/0,2,5,5", "any", "McEliece rate 3/4, 32 states"},
        {"mceliece_3_4_m6", "6,1,0,7/3,4,1,6/2,3,7,4", "any", "McEliece rate 3/4, 64 states"},
        {"mceliece_3_4_m8", "7,3,2,4/3,12,0,13/1,2,17,10", "any", "McEliece rate 3/4, 256 states"},
        {"mceliece_3_4_m9", "10,3,7,14/1,15,4,16/7,0,14,15", "any", "McEliece rate 3/4, 512 states"},
    };
    // clang-format on
    return codes;
}

} // namespace gr::viterbi
