// r_X's numerators, one lag after another.
// Dropping a sample changes only the weights of those that lie nearer the middle of the sorted list than it did.

// Loads and stores share the address units, so the loads go two at a time.
void scatter_weights(const Folded<double>& sorted, const Folded<std::uint32_t>& times, std::size_t first,
                     double* weights) {
  const double* high = sorted.high;
  const double* low = sorted.low;
  const std::uint32_t* high_times = times.high;
  const std::uint32_t* low_times = times.low;
  const std::size_t half = sorted.half();
  std::size_t i = first;
#if COSIGNAL_WIDTH == 4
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
