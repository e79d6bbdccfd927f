// r_X through a stage. Its weight for a sample is the sample less its mirror, the one as far from the other end of the
// sorted list. Dropping a sample changes only the weights that lie nearer the middle than it did.

DroppedRanks find_dropped_ranks(const Overlap& x) {
  const Ordering& ordering = x.ordering();
  // The last entry takes the samples that outlast the stage. Counting from either end is its own inverse.
  alignas(64) std::int32_t ranks[kStageLags + 1] = {};
  for (std::size_t i = 0; i < ordering.size; ++i) {
    ranks[std::min(x.dropped(ordering.order[i]), kStageLags)] = static_cast<std::int32_t>(i);
  }
  DroppedRanks dropped;
  for (std::size_t step = 0; step < kStageLags; ++step) {
    const std::int32_t rank = ranks[step];
    dropped[step] = static_cast<std::uint32_t>(rank);
    for (std::size_t k = 0; k < kStageLags; ++k) ranks[k] -= ranks[k] > rank;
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

  // Returns the first index that has changed.
  std::size_t erase(std::size_t rank) {
    const std::size_t depth = std::min(rank, size - 1 - rank);
    T* const side = depth == rank ? low : high;
    const T* const other = depth == rank ? high : low;
    const std::size_t last = half() - 1;
    shift_down(side, depth, last);
    side[last] = other[last];
    --size;
    return depth;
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

double spread_product(const Folded<double>& x, const Folded<double>& y) {
  const std::size_t n = x.size / 2;
  Vec sums[2] = {};
  std::size_t i = 0;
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

void write_denominators(const Side& x, const Side& y, std::span<double> out, StageScratch& scratch) {
  Folded<double> sorted_x = fold_in_units(x.overlap.ordering(), scratch.reals[0]);
  Folded<double> sorted_y = fold_in_units(y.overlap.ordering(), scratch.reals[1]);
  for (std::size_t step = 0; step < out.size(); ++step) {
    out[step] = spread_product(sorted_x, sorted_y);
    sorted_x.erase(x.dropped_ranks[step]);
    sorted_y.erase(y.dropped_ranks[step]);
    checkpoint(sorted_x.size / 4);
  }
}

// Loads and stores share the address units, so the loads go two at a time.
void scatter_weights(const Folded<double>& sorted, const Folded<std::uint32_t>& times, std::size_t first, double* weights) {
  const double* high = sorted.high;
  const double* low = sorted.low;
  const std::uint32_t* high_times = times.high;
  const std::uint32_t* low_times = times.low;
  const std::size_t half = sorted.half();
  std::size_t i = first;
#if COSIGNAL_WIDTH >= 4
  const auto put = [weights](const std::uint32_t* at, __m128d two) {
    std::uint64_t both = 0;
    std::memcpy(&both, at, sizeof both);
    _mm_storel_pd(weights + (both & 0xFFFF'FFFF), two);
    _mm_storeh_pd(weights + (both >> 32), two);
  };
  for (; i + 4 <= half; i += 4) {
    const __m256d spreads = _mm256_loadu_pd(high + i) - _mm256_loadu_pd(low + i);
    put(high_times + i, _mm256_castpd256_pd128(spreads));
    put(low_times + i, -_mm256_castpd256_pd128(spreads));
    put(high_times + i + 2, _mm256_extractf128_pd(spreads, 1));
    put(low_times + i + 2, -_mm256_extractf128_pd(spreads, 1));
  }
#endif
  for (; i < half; ++i) {
    const double spread = high[i] - low[i];
    weights[high_times[i]] = spread;
    weights[low_times[i]] = -spread;
  }
}

// Without ties, the weights are kept in time order, and each numerator is a plain dot product.
void add_distinct_numerators(const Side& x, const Overlap& y, const double* y_in_units, std::span<double> out,
                             StageScratch& scratch) {
  const Ordering& ordering = x.overlap.ordering();
  Folded<double> sorted = fold_in_units(ordering, scratch.reals[0]);
  Folded<std::uint32_t> times(ordering.order, ordering.size, scratch.integers[0]);
  double* weights = scratch.reals[1].hold(ordering.size);
  for (std::size_t step = 0, changed = 0; step < out.size(); ++step) {
    scatter_weights(sorted, times, changed, weights);
    out[step] += dot(weights + x.overlap.first(step), y_in_units + y.first(step), sorted.size);
    changed = sorted.erase(x.dropped_ranks[step]);
    times.erase(x.dropped_ranks[step]);
    checkpoint(sorted.size);
  }
}

// With ties, there is one weight for each level: its value less the mean of its mirrors, from running sums.
class Levels {
 public:
  Levels(const Ordering& x, StageScratch& scratch)
      : size_(x.size),
        level_at_(scratch.integers[0].hold(size_)),
        starts_(scratch.integers[1].hold(size_ + 1)),
        running_(scratch.reals[0].hold(size_ + 1)),
        values_(scratch.reals[1].hold(size_)),
        shares_(scratch.reals[2].hold(size_)),
        weights_(scratch.reals[3].hold(size_)) {
    std::uint32_t level = 0;
    starts_[0] = 0;
    for (std::uint32_t i = 1; i < size_; ++i) {
      level_at_[x.order[i - 1]] = level;
      starts_[level + 1] = i;
      level += x.sorted[i] > x.sorted[i - 1];
    }
    level_at_[x.order[size_ - 1]] = level;
    count_ = level + 1;
    starts_[count_] = static_cast<std::uint32_t>(size_);

    const Units units(x);
    for (std::size_t k = 0; k < count_; ++k) {
      values_[k] = units(x.sorted[starts_[k]]);
      shares_[k] = 1.0 / (starts_[k + 1] - starts_[k]);
    }
    // Adding one value over and over would round the same way each time, so the error is carried along.
    double carried = running_[0] = 0.0;
    for (std::size_t i = 0; i < size_; ++i) {
      const double term = units(x.sorted[i]) + carried;
      running_[i + 1] = running_[i] + term;
      carried = term - (running_[i + 1] - running_[i]);
    }
    reweigh(0, count_);
  }

  void erase(std::size_t time) {
    const std::size_t level = level_at_[time];
    const std::size_t rank = starts_[level];
    const double value = values_[level];
    for (std::size_t i = rank + 1; i < size_; ++i) running_[i] = running_[i + 1] - value;
    for (std::size_t k = level + 1; k <= count_; ++k) --starts_[k];
    --size_;
    shares_[level] = 1.0 / std::max(starts_[level + 1] - starts_[level], 1U);

    const std::size_t mirror = level_holding(size_ - rank);
    reweigh(std::min(level, mirror), std::max(level, mirror) + 1);
  }

  // The sum of y[i] times the weight of the sample at time first + i, over the samples left.
  [[nodiscard]] double weighted_sum(std::size_t first, const double* y) const {
    const std::uint32_t* levels = level_at_ + first;
    double sums[8] = {};
    std::size_t i = 0;
    for (; i + 8 <= size_; i += 8) {
      for (std::size_t k = 0; k < 8; ++k) sums[k] += weights_[levels[i + k]] * y[i + k];
    }
    for (; i < size_; ++i) sums[0] += weights_[levels[i]] * y[i];
    return ((sums[0] + sums[1]) + (sums[2] + sums[3])) + ((sums[4] + sums[5]) + (sums[6] + sums[7]));
  }

 private:
  [[nodiscard]] std::size_t level_holding(std::size_t rank) const {
    std::size_t level = 0;
    for (std::size_t left = count_; left > 1; left -= left / 2) level += left / 2 * (starts_[level + left / 2] <= rank);
    return level;
  }

  void reweigh(std::size_t first, std::size_t last) {
    double above = running_[size_ - starts_[first]];
    for (std::size_t k = first; k < last; ++k) {
      const double below = running_[size_ - starts_[k + 1]];
      weights_[k] = values_[k] - (above - below) * shares_[k];
      above = below;
    }
  }

  std::size_t size_;
  std::size_t count_;
  std::uint32_t* level_at_;  // for each time
  std::uint32_t* starts_;    // the number of samples below each level
  double* running_;          // the sum of the i smallest samples
  double* values_;
  double* shares_;  // one over the number of samples at the level
  double* weights_;
};

void add_numerators(const Side& x, const Overlap& y, std::span<double> out, StageScratch& scratch) {
  double* y_in_units = scratch.reals[4].hold(y.samples().size());
  write_in_units(y.samples(), Units(y.ordering()), y_in_units);
  if (!x.overlap.ordering().has_ties()) return add_distinct_numerators(x, y, y_in_units, out, scratch);
  Levels levels(x.overlap.ordering(), scratch);
  for (std::size_t step = 0; step < out.size(); ++step) {
    out[step] += levels.weighted_sum(x.overlap.first(step), y_in_units + y.first(step));
    levels.erase(x.overlap.dropped(step));
    checkpoint(y.samples().size());
  }
}
