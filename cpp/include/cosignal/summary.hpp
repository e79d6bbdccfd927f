// The range and moments of signals, safe from overflow, underflow and large offsets.
#pragma once

#include <cstdint>
#include <span>

#include "cosignal/execution.hpp"
#include "cosignal/rows.hpp"

namespace cosignal {

struct Range {
  double low;
  double high;
  bool finite;  // if false, low and high mean nothing

  // Whether a measure is defined: no NaN or infinity, and not constant.
  [[nodiscard]] bool varies() const { return finite && low < high; }

  // The power of two that brings the largest magnitude near 1. Multiplying by it is exact.
  [[nodiscard]] double scale() const;
};

Range range_of(std::span<const double> x);

// (x * scale - centre) - remainder has mean 0 and standard deviation `deviation` (divisor N).
// The mean comes in two parts because one double cannot hold it closely enough under a large offset.
struct Moments {
  double scale;
  double centre;
  double remainder;
  double deviation;
};

// `range` is range_of(x), and finite.
Moments moments_of(std::span<const double> x, const Range& range);

// Writes x with mean 0 and variance 1. If x does not vary, writes NaN and returns false. `out` may be x.
bool standardize(std::span<const double> x, std::span<double> out);
void standardize(const Input& x, const Output& out, const Execution& execution = {});

enum class Health : std::uint8_t { kVarying, kConstant, kNonFinite };

void classify(const Input& x, std::span<Health> out, const Execution& execution = {});

}  // namespace cosignal
