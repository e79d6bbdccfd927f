// The stretch of a signal that can be repeated, as the FFT assumes, without a visible seam.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "cosignal/execution.hpp"
#include "cosignal/rows.hpp"

namespace cosignal {

// For each row, finds the stretch with one of `lengths` whose ends agree best in value and slope, and writes its start
// and length. Of those that agree far within one usual step, it takes the first, so put the longest length first.
// Where a seam remains, the ratio of the zero-padded FFTs of the rows of `seams` and `filters` is the
// spectrum of what to add to the stretch. A row of `seams` is 0 where nothing need be added, or x does not vary.
//
// `filters` gets an autoregressive whitening filter, of order seams.length(), so it is one longer. `seams` gets the
// innovations at the stretch's start as they really were, less what they become when its own end comes before it.
// The order is at least 2, and each length leaves that many samples over.
void match_ends(const Input& x, std::span<const std::size_t> lengths, std::span<std::int64_t> starts,
                std::span<std::int64_t> chosen_lengths, const Output& filters, const Output& seams,
                const Execution& execution = {});

}  // namespace cosignal
