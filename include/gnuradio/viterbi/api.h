#pragma once

/// Marks what the shared libraries export; all else is hidden.
#define VITERBI_API __attribute__((visibility("default")))
