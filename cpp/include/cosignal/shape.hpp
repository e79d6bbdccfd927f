// The shape of a signal's distribution, from moments with divisor N. A constant or non-finite row gives NaN.
#pragma once

#include <span>

#include "cosignal/execution.hpp"
#include "cosignal/rows.hpp"

namespace cosignal {

void skewness(const Input& x, std::span<double> out, const Execution& execution = {});

// The excess over the normal distribution's 3.
void kurtosis(const Input& x, std::span<double> out, const Execution& execution = {});

}  // namespace cosignal
