// The steps between the FFTs that make surrogate signals.
// A spectrum is a real FFT's, with real and imaginary parts interleaved.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "cosignal/execution.hpp"
#include "cosignal/rows.hpp"

namespace cosignal {

// One a row. A row's draws depend on its seed alone, so rows with equal seeds get equal phases, orders or shifts.
using Seeds = std::span<const std::uint64_t>;

// Turns each bin by a uniform angle. The mean stays, and if the signals' `length` is even the last bin stays real.
void randomize_phases(const Input& spectra, std::size_t length, Seeds seeds, const Output& out,
                      const Execution& execution = {});

// Puts each row in a uniformly random order.
void shuffle(const Input& x, Seeds seeds, const Output& out, const Execution& execution = {});

// Rotates each row by 1 to length - 1 samples.
void shift(const Input& x, Seeds seeds, const Output& out, const Execution& execution = {});

// Overwrites each row of `series` with the ascending values `sorted`, in the rank order of `pattern`, which
// may be `series` itself. `changed` says for each row whether any sample differs from before.
void impose_ranks(const Input& sorted, const Input& pattern, const Output& series, std::span<bool> changed,
                  const Execution& execution = {});

// Replaces `spectra` with `targets`, each bin turned as near to its present value as it can be.
// Each run of `channels` rows turns together, which keeps their cross-spectra. An empty bin is not turned.
void impose_spectra(const Input& targets, std::size_t channels, const Output& spectra, const Execution& execution = {});

}  // namespace cosignal
