#include "association/overlap.hpp"

#include <algorithm>

namespace cosignal::association {
namespace {

// A stage ends once an outlier or a step has left and the range has shrunk by this much. It costs about a digit.
constexpr double kMostShrinkage = 16;

}  // namespace

void Overlap::start(std::span<const double> signal, const Ordering& whole, std::size_t lag, bool drops_front) {
  const std::size_t size = signal.size() - lag;
  const std::size_t begin = drops_front ? lag : 0;
  samples_ = signal.subspan(begin, size);
  drops_front_ = drops_front;
  ordering_ = whole;
  if (lag == 0) return;

  // Every sample is written, and the next overwrites it if it lies outside.
  double* sorted = sorted_.hold(size + 1);
  std::uint32_t* order = order_.hold(size + 1);
  for (std::size_t i = 0, kept = 0; i < whole.size; ++i) {
    const std::size_t time = whole.order[i] - begin;
    sorted[kept] = whole.sorted[i];
    order[kept] = static_cast<std::uint32_t>(time);
    kept += time < size;
  }
  ordering_ = {sorted, order, size};
}

std::size_t Overlap::steady_lags(std::size_t lags) const {
  const Range whole = ordering_.range();
  if (!whole.varies()) return 0;
  Range left = range_of(samples_.subspan(first(lags - 1), samples_.size() - (lags - 1)));
  while (lags > 1 && (left.high - left.low) * kMostShrinkage < whole.high - whole.low) {
    --lags;
    const double sample = samples_[dropped(lags - 1)];
    left.low = std::min(left.low, sample);
    left.high = std::max(left.high, sample);
  }
  return lags;
}

}  // namespace cosignal::association
