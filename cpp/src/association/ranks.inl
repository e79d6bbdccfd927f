#include "association/neighbours.inl"

void spreads(const double* sorted, std::size_t n, double scale, double* out) {
  for (std::size_t i = 0; i < n / 2; ++i) out[i] = sorted[n - 1 - i] * scale - sorted[i] * scale;
}

void in_units(const double* x, std::size_t n, Units units, double* out) {
  for (std::size_t i = 0; i < n; ++i) out[i] = units(x[i]);
}

// Gives each sample the score of its place in the order. Equal samples share their mean score.
template <class Score>
void write_scores(Ordering x, Score score, double* out) {
  constexpr std::size_t kPiece = 1 << 16;
  for (std::size_t first = 0; first < x.size;) {
    const std::size_t begun = first;
    const std::size_t limit = std::min(first + kPiece, x.size);
    while (first < limit) {
      const std::size_t tie = std::min(next_tie(x.sorted, first, std::min(limit + 1, x.size)), limit);
      for (; first < tie; ++first) out[x.order[first]] = score.at(first);
      if (tie == limit) break;
      const std::size_t last = end_of_tie(x.sorted, first + 1, x.size);
      const double mean = score.mean(first, last);
      for (; first < last; ++first) out[x.order[first]] = mean;
    }
    checkpoint(2 * (first - begun));
  }
}

struct Weight {
  const double* sorted;
  std::size_t size;
  double scale;

  [[nodiscard]] double at(std::size_t i) const { return sorted[i] * scale - sorted[size - 1 - i] * scale; }

  [[nodiscard]] double mean(std::size_t first, std::size_t last) const {
    const double value = sorted[first] * scale;
    Vec total{};
    std::size_t i = size - last;
    for (; i + kWidth < size - first; i += kWidth) total += value - load(sorted + i) * scale;
    total += value - load_first(sorted + i, size - first - i, sorted[first]) * scale;
    return sum(total) / static_cast<double>(last - first);
  }
};

struct CentredRank {
  std::size_t size;

  [[nodiscard]] double at(std::size_t i) const { return mean(i, i + 1); }

  [[nodiscard]] double mean(std::size_t first, std::size_t last) const {
    return static_cast<double>(static_cast<std::int64_t>(first + last - size));
  }
};

void weights(Ordering x, double scale, double* out) { write_scores(x, Weight{x.sorted, x.size, scale}, out); }

void centred_ranks(Ordering x, double* out) { write_scores(x, CentredRank{x.size}, out); }
