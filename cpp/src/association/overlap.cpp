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

std::array<std::uint32_t, kStageLags> Overlap::dropped_ranks(std::size_t lags) const {
  std::array<double, kStageLags> values{};
  for (std::size_t step = 0; step < lags; ++step) values[step] = samples_[dropped(step)];

  // All the binary searches advance together, without branches, so that their loads overlap.
  std::array<std::uint32_t, kStageLags> ranks{};
  for (std::size_t left = ordering_.size; left > 1; left -= left / 2) {
    const auto half = static_cast<std::uint32_t>(left / 2);
    for (std::size_t step = 0; step < lags; ++step) {
      ranks[step] += half * (ordering_.sorted[ranks[step] + half - 1] < values[step]);
    }
  }
  for (std::size_t step = lags; step-- > 0;) {
    const auto rank = static_cast<std::int32_t>(ranks[step]);
    std::uint32_t gone_below = 0;
    for (std::size_t earlier = 0; earlier < step; ++earlier)
      gone_below += static_cast<std::int32_t>(ranks[earlier]) < rank;
    ranks[step] -= gone_below;
  }
  return ranks;
}

}  // namespace cosignal::association
