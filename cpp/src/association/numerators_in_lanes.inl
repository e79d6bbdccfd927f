// r_X's numerators for eight lags in one pass over the sorted list, a lag to each lane.
// A sample's eight partners are neighbours in y, so they are one load. Its eight mirrors lie within seven places of its
// mirror at the first lag, so they are one permutation. A sample that a lag has dropped meets the zeros around y.

inline constexpr std::uint32_t kTiedWithNext = 0x8000'0000;  // a flag on a sample's time
inline constexpr std::uint32_t kEachLag = 0x1111'1111;       // a word holds one four-bit number for each lag

// The samples dropped since a pass's first lag.
class Holes {
 public:
  // The place in the list of the survivor that has `rank` others below it.
  [[nodiscard]] std::uint32_t place_of(std::uint32_t rank) const {
    const __m256i ranks = _mm256_set1_epi32(static_cast<int>(rank));
    return rank + static_cast<std::uint32_t>(std::popcount(unsigned{_mm256_cmple_epu32_mask(below(), ranks)}));
  }

  // Drops the survivor with this rank, and returns its place.
  std::uint32_t add(std::uint32_t rank) {
    const std::uint32_t place = place_of(rank);
    std::uint32_t carried = place;
    for (std::size_t k = 0; k < count_; ++k) {
      below_[k] -= below_[k] > rank;
      carried = std::max(carried, std::exchange(places_[k], std::min(carried, places_[k])));
    }
    places_[count_] = carried;
    below_[count_++] = rank;
    return place;
  }

  // For each hole, the number of survivors below it.
  [[nodiscard]] std::span<const std::uint32_t> survivors_below() const { return {below_, count_}; }

  // In ascending order.
  [[nodiscard]] std::span<const std::uint32_t> places() const { return {places_, count_}; }

 private:
  [[nodiscard]] __m256i below() const { return _mm256_loadu_epi32(below_); }

  std::uint32_t below_[kWidth] = {~0U, ~0U, ~0U, ~0U, ~0U, ~0U, ~0U, ~0U};
  std::uint32_t places_[kWidth] = {};
  std::size_t count_ = 0;
};

// A run of equal samples, which share their mean weight.
struct Tie {
  COSIGNAL_INLINE void add(Vec weight, Vec partner, __mmask8 present) {
    weights = _mm512_mask_add_pd(weights, present, weights, weight);
    count = _mm512_mask_add_pd(count, present, count, broadcast(1.0));
    partners += partner;
    open = true;
  }

  COSIGNAL_INLINE Vec finish() {
    const Vec product = weights * partners / max(count, broadcast(1.0));
    weights = partners = count = Vec{};
    open = false;
    return product;
  }

  Vec weights;
  Vec partners;
  Vec count;
  bool open;
};

class LaneNumerators {
 public:
  LaneNumerators(const Overlap& x, const Overlap& y, StageScratch& scratch)
      : x_(x),
        size_(x.ordering().size),
        forward_(x.first(1) == 0),
        tied_(x.ordering().has_ties()),
        sorted_(padded(scratch.reals[0])),
        y_(padded(scratch.reals[1])),
        times_(scratch.integers[0].hold(size_)),
        moves_(scratch.integers[1].hold(size_ + 2)) {
    const Ordering ordering = x.ordering();
    write_in_units({ordering.sorted, size_}, Units(ordering), sorted_);
    write_in_units(y.samples(), Units(y.ordering()), y_);
    for (std::size_t i = 0; i + 1 < ordering.size; ++i) {
      times_[i] = ordering.order[i] | (ordering.sorted[i] == ordering.sorted[i + 1] ? kTiedWithNext : 0);
    }
    times_[size_ - 1] = ordering.order[size_ - 1];
  }

  // Adds the numerators of up to eight steps from `step` on, and drops their samples.
  void add(std::size_t step, const std::uint32_t* dropped_ranks, std::span<double> out) {
    const Holes holes = plan_moves({dropped_ranks, out.size()});
    const Vec sums = tied_ ? pass<true>(step) : pass<false>(step);
    for (std::size_t lag = 0; lag < out.size(); ++lag) out[lag] += sums[lane_of(lag)];
    close(holes.places());
  }

 private:
  // With two vectors of zeros on either side.
  double* padded(Buffer<double>& memory) const {
    double* first = memory.hold(size_ + 4 * kWidth) + 2 * kWidth;
    std::fill_n(first - 2 * kWidth, 2 * kWidth, 0.0);
    std::fill_n(first + size_, 2 * kWidth, 0.0);
    return first;
  }

  // Where x loses its front, a sample's partners run backwards through y.
  [[nodiscard]] std::size_t lane_of(std::size_t lag) const { return forward_ ? lag : kWidth - 1 - lag; }

  // The running sum of moves_ is, for each lag, the place of a sample's mirror in a window of 16.
  // The window slides down by two after each two samples. A mirror also moves when it, or its sample, passes a hole.
  Holes plan_moves(std::span<const std::uint32_t> dropped_ranks) {
    std::uint32_t* moves = moves_;
    for (std::size_t i = 0; i <= size_; i += 2) {
      moves[i] = kEachLag;
      moves[i + 1] = 0 - kEachLag;
    }
    moves[0] = 8 * kEachLag;
    Holes holes;
    for (std::uint32_t lag = 1; lag <= dropped_ranks.size(); ++lag) {
      const std::uint32_t place = holes.add(dropped_ranks[lag - 1]);
      if (lag == dropped_ranks.size()) break;
      moves[place + 1] += kEachLag << 4 * lag;
      const auto survivors = static_cast<std::uint32_t>(size_ - lag);
      for (const std::uint32_t below : holes.survivors_below())
        moves[holes.place_of(survivors - below)] -= 1U << 4 * lag;
    }
    return holes;
  }

  template <bool kTied>
  [[nodiscard]] Vec pass(std::size_t step) const {
    alignas(64) std::uint64_t shifts[kWidth];
    alignas(32) std::uint32_t firsts[kWidth];
    alignas(32) std::uint32_t counts[kWidth];
    for (std::size_t lag = 0; lag < kWidth; ++lag) {
      shifts[lane_of(lag)] = 4 * lag;
      firsts[lane_of(lag)] = static_cast<std::uint32_t>(x_.first(step + lag));
      counts[lane_of(lag)] = static_cast<std::uint32_t>(size_ - lag);
    }
    const double* partners = forward_ ? y_ + step : y_ - step - (kWidth - 1);
    __m512i places = _mm512_setzero_si512();
    Vec sums[2] = {};
    Tie tie{};
    for (std::size_t pair = 0; pair < size_; pair += 2) {
      const double* window = sorted_ + (size_ - pair) - (kWidth + 1);
      const Vec lower = load(window);
      const Vec upper = load(window + kWidth);
      for (std::size_t k = 0; k < 2; ++k) {
        const std::size_t i = pair + k;
        if (i == size_) break;
        places = _mm512_add_epi32(places, _mm512_set1_epi32(static_cast<int>(moves_[i])));
        const __m512i chosen = _mm512_maskz_srlv_epi64(0xFF, places, _mm512_load_si512(shifts));
        const Vec weight = sorted_[i] - _mm512_permutex2var_pd(lower, chosen, upper);
        if (!kTied || (!tie.open && times_[i] < kTiedWithNext)) {
          sums[k] += weight * load(partners + times_[i]);
          continue;
        }
        const std::uint32_t time = times_[i] & ~kTiedWithNext;
        const __m256i since_first =
            _mm256_sub_epi32(_mm256_set1_epi32(static_cast<int>(time)), _mm256_loadu_epi32(firsts));
        tie.add(weight, load(partners + time), _mm256_cmplt_epu32_mask(since_first, _mm256_loadu_epi32(counts)));
        if (times_[i] < kTiedWithNext) sums[k] += tie.finish();
      }
    }
    return sums[0] + sums[1];
  }

  void close(std::span<const std::uint32_t> holes) {
    for (std::size_t k = holes.size(); k-- > 0;) {
      if (holes[k] > 0) times_[holes[k] - 1] &= times_[holes[k]] | ~kTiedWithNext;
    }
    for (std::size_t k = 0; k < holes.size(); ++k) {
      const std::size_t first = holes[k] + 1;
      const std::size_t last = k + 1 < holes.size() ? holes[k + 1] : size_;
      std::copy(sorted_ + first, sorted_ + last, sorted_ + holes[k] - k);
      std::copy(times_ + first, times_ + last, times_ + holes[k] - k);
    }
    size_ -= holes.size();
  }

  const Overlap& x_;
  std::size_t size_;
  bool forward_;
  bool tied_;
  double* sorted_;
  double* y_;
  std::uint32_t* times_;
  std::uint32_t* moves_;
};

void add_numerators(const Side& x, const Overlap& y, std::span<double> out, StageScratch& scratch) {
  LaneNumerators numerators(x.overlap, y, scratch);
  for (std::size_t step = 0; step < out.size(); step += kWidth) {
    numerators.add(step, &x.dropped_ranks[step], out.subspan(step, std::min(kWidth, out.size() - step)));
    checkpoint(2 * y.samples().size());
  }
}
