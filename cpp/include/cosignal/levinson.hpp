// The partial autocorrelation, by Levinson's recursion.
#pragma once

#include "cosignal/execution.hpp"
#include "cosignal/rows.hpp"

namespace cosignal {

// Rows run from lag 0, where the result is 1. Once a row's past predicts it to rounding, the later lags are 0.
void partial_autocorrelation(const Input& autocorrelation, const Output& out, const Execution& execution = {});

}  // namespace cosignal
