// What all the ways of computing a coefficient share.
#pragma once

#include <algorithm>
#include <cstddef>

#include "cosignal/association.hpp"

namespace cosignal::association {

// Rounding can carry a ratio just past 1. NaN passes through.
inline double bounded(double coefficient) { return std::clamp(coefficient, -1.0, 1.0); }

inline bool is_order(Coefficient coefficient) {
  return coefficient == Coefficient::kOrder || coefficient == Coefficient::kOrderSymmetric;
}

inline bool is_linear(Coefficient coefficient) {
  return coefficient == Coefficient::kPearson || coefficient == Coefficient::kBiased;
}

// The work of sorting or standardising one signal, in rough nanoseconds.
inline std::size_t signal_cost(Coefficient coefficient, std::size_t n) {
  return (is_linear(coefficient) ? 1 : 6) * n + 100;
}

// Whether rows alone can keep every thread busy. If not, the threads share the work within each row.
inline bool rows_go_round(std::size_t rows, const Execution& execution) { return rows / 4 >= execution.workers; }

}  // namespace cosignal::association
