// Empirical mode decomposition, with cubic-spline envelopes.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "cosignal/execution.hpp"
#include "cosignal/rows.hpp"

namespace cosignal {

struct Sifting {
  std::size_t sifts = 10;  // for each mode; under Rilling's rule, the most
  bool rilling = false;
  std::size_t max_modes = 32;
};

// The bits of a decomposition's outcome. None is set when all went well.
enum EmdOutcome : std::uint8_t {
  kSiftsCapped = 1,  // a mode failed Rilling's rule after its last sift
  kModesCapped = 2,  // the residue still oscillates
  kNotFinite = 4,    // there are no modes, and the residue is NaN
};

struct Decomposition {
  Output modes;  // (signal, max_modes, time), fastest first; rows beyond a signal's count are not touched
  Output residue;
  std::span<std::int64_t> counts;  // of modes, for each signal
  std::span<std::int64_t> sifts;   // (signal, max_modes); 0 beyond a signal's count
  std::span<std::uint8_t> outcomes;
};

void emd(const Input& x, const Sifting& sifting, const Decomposition& out, const Execution& execution = {});

}  // namespace cosignal
