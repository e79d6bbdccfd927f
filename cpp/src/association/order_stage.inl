// r_X through a stage. A sample's weight is its value less its mirror, the one as far from the sorted list's other end.

DroppedRanks find_dropped_ranks(const Overlap& x) {
  const Ordering& ordering = x.ordering();
  // The last entry takes the samples that outlast the stage. Counting from either end is its own inverse.
  alignas(64) std::int32_t ranks[kStageLags + 1] = {};
  for (std::size_t i = 0; i < ordering.size; ++i) {
    ranks[std::min(x.dropped(ordering.order[i]), kStageLags)] = static_cast<std::int32_t>(i);
  }
  DroppedRanks dropped;
  std::copy_n(ranks, kStageLags, dropped.begin());
  for (std::uint32_t step = 0; step < kStageLags; ++step) {
    for (std::uint32_t k = 0; k < kStageLags; ++k) dropped[k] -= (k > step) & (ranks[k] > ranks[step]);
  }
  return dropped;
}

// Moves list[first + 1 .. last] down by one, in whole vectors, which may spoil a vector's worth after them.
template <class T>
COSIGNAL_INLINE void shift_down(T* list, std::size_t first, std::size_t last) {
  constexpr std::size_t kStep = sizeof(Bits) / sizeof(T);
  Bits head;
  std::memcpy(&head, list + first + 1, sizeof head);
  for (std::size_t i = (first / kStep + 1) * kStep; i < last; i += kStep) {
    Bits aligned;
    std::memcpy(&aligned, list + i + 1, sizeof aligned);
    std::memcpy(list + i, &aligned, sizeof aligned);
  }
  std::memcpy(list + first, &head, sizeof head);
}

// A sorted list as two halves, each from its own end inwards, so that mirrors share an index. Both hold an odd middle.
template <class T>
struct Folded {
  Folded(const T* sorted, std::size_t n, Buffer<T>& memory) : size(n) {
    const std::size_t stride = (half() / 16 + 2) * 16;  // erasing runs on for up to a vector
    low = memory.hold(2 * stride);
    high = low + stride;
    std::copy_n(sorted, half(), low);
    for (std::size_t i = 0; i < half(); ++i) high[i] = sorted[n - 1 - i];
  }

  [[nodiscard]] std::size_t half() const { return (size + 1) / 2; }

  // Returns the first index that has changed. Indices before `begin` have been seen to already.
  std::size_t erase(std::size_t rank, std::size_t begin = 0) {
    const std::size_t depth = std::min(rank, size - 1 - rank);
    T* const side = depth == rank ? low : high;
    const T* const other = depth == rank ? high : low;
    const std::size_t last = half() - 1;
    shift_down(side, std::max(depth, begin), last);
    side[last] = other[last];
    --size;
    return depth;
  }

  // The part of an erasure that falls on the indices from `begin` to `end`, which are short of the middle.
  void erase_between(std::size_t rank, std::size_t begin, std::size_t end) {
    const std::size_t depth = std::min(rank, size - 1 - rank);
    T* const side = depth == rank ? low : high;
    if (depth < end) std::copy(side + std::max(depth, begin) + 1, side + end + 1, side + std::max(depth, begin));
    --size;
  }

  T* low;
  T* high;
  std::size_t size;
};

Folded<double> fold_in_units(const Ordering& x, Buffer<double>& memory) {
  const Folded<double> folded(x.sorted, x.size, memory);
  const Units units(x);
  for (double* side : {folded.low, folded.high}) {
    for (std::size_t i = 0; i < folded.half(); ++i) side[i] = units(side[i]);
  }
  return folded;
}

COSIGNAL_INLINE Vec spread_at(const Folded<double>& x, std::size_t i) { return load(x.high + i) - load(x.low + i); }

double spread_product(const Folded<double>& x, const Folded<double>& y, std::size_t i, std::size_t n) {
  Vec sums[2] = {};
  for (; i + 2 * kWidth <= n; i += 2 * kWidth) {
    for (std::size_t k = 0; k < 2; ++k) sums[k] += spread_at(x, i + k * kWidth) * spread_at(y, i + k * kWidth);
  }
  for (; i < n; i += kWidth) {
    const std::size_t count = std::min(kWidth, n - i);
    sums[0] += (load_first(x.high + i, count) - load_first(x.low + i, count)) *
               (load_first(y.high + i, count) - load_first(y.low + i, count));
  }
  return sum(sums[0] + sums[1]);
}

// The weights are antisymmetric, so a denominator is the sum of the products of the two signals' spreads.
// A long list goes through all the steps a tile at a time. Each step moves a tile back by one, as it does the samples.
void add_denominators(const Side& x, const Side& y, std::span<double> out, StageScratch& scratch) {
  constexpr std::size_t kTile = 640;
  const Folded<double> whole_x = fold_in_units(x.overlap.ordering(), scratch.reals[0]);
  const Folded<double> whole_y = fold_in_units(y.overlap.ordering(), scratch.reals[1]);
  for (std::size_t tile = 0;; tile += kTile) {
    const bool innermost = tile + kTile + kStageLags >= whole_x.half();
    const auto begin_at = [tile](std::size_t step) { return tile - std::min(step, tile); };
    Folded<double> sorted_x = whole_x;
    Folded<double> sorted_y = whole_y;
    for (std::size_t step = 0; step < out.size(); ++step) {
      const std::size_t end = innermost ? sorted_x.size / 2 : tile + kTile - step;
      out[step] += spread_product(sorted_x, sorted_y, begin_at(step), end);
      if (innermost) {
        sorted_x.erase(x.dropped_ranks[step], begin_at(step + 1));
        sorted_y.erase(y.dropped_ranks[step], begin_at(step + 1));
      } else {
        sorted_x.erase_between(x.dropped_ranks[step], begin_at(step + 1), end - 1);
        sorted_y.erase_between(y.dropped_ranks[step], begin_at(step + 1), end - 1);
      }
    }
    if (innermost) return;
    checkpoint(out.size() * kTile / 2);
  }
}

#if COSIGNAL_WIDTH == 8
#include "association/numerators_in_lanes.inl"
#else
#include "association/numerators_by_lag.inl"
#endif
