#include "cosignal/fractal.hpp"

#include "cosignal/summary.hpp"

namespace cosignal {
namespace {

// One k of Higuchi's sum. The early offsets fit one step more into the signal than the late ones.
struct Lag {
  std::size_t k;
  double early_offsets;
  double early_weight;
  double late_weight;
};

// Sample i lies at (i * step, x[i] * scale * gain). The scale is a power of two, so differences stay exact.
struct Plane {
  double scale;
  double gain;
  double step;
};

struct Path {
  double length;
  double reach;  // the greatest distance from the first point
};

}  // namespace
}  // namespace cosignal

#define COSIGNAL_KERNEL "detection/fractal.inl"
#include "simd/each_target.hpp"

namespace cosignal {
namespace {

std::vector<Lag> plan_lags(std::size_t n, std::size_t k_max) {
  require(k_max >= 1 && k_max <= n / 2, "k_max must be from 1 to half the number of samples");
  std::vector<Lag> lags(k_max);
  for (std::size_t k = 1; k <= k_max; ++k) {
    const std::size_t steps = (n - 1) / k;
    const auto step = static_cast<double>(k);
    const double norm = static_cast<double>(n - 1) / (step * step * step);
    lags[k - 1] = {k, static_cast<double>((n - 1) % k + 1), norm / static_cast<double>(steps),
                   norm / static_cast<double>(std::max<std::size_t>(steps - 1, 1))};
  }
  return lags;
}

// One thread's measurer. It copies a signal, a tile at a time, to memory that stays in the first cache while every k
// passes over it. The copy is aligned, so that only one of a step's two loads straddles cache lines.
class Ruler {
 public:
  Ruler(std::size_t n, const std::vector<Lag>& lags)
      : lags_(lags),
        tile_(std::min(n, std::max(kLeastTile, 32 * lags.size()))),
        storage_(std::min(n, tile_ + lags.size()) + kLine) {}

  // Writes the lengths of x times a power of two, and returns that factor.
  double measure(std::span<const double> x, std::span<double> lengths) {
    sum_lengths(x, 1, lengths);
    if (lengths[0] > 1e-250 && lengths[0] < 1e250) return 1;
    const Range range = range_of(x);
    if (!range.varies()) {
      std::fill(lengths.begin(), lengths.end(), range.finite ? 0.0 : kNaN);
      return 1;
    }
    sum_lengths(x, range.scale(), lengths);
    return range.scale();
  }

 private:
  static constexpr std::size_t kLeastTile = 3072;
  static constexpr std::size_t kLine = 8;  // samples in a cache line

  void sum_lengths(std::span<const double> x, double scale, std::span<double> lengths) {
    const auto weighted_steps = COSIGNAL_SELECT(weighted_steps);
    const std::size_t past_line = reinterpret_cast<std::uintptr_t>(storage_.data()) / sizeof(double) % kLine;
    double* copy = storage_.data() + (kLine - past_line);
    std::fill(lengths.begin(), lengths.end(), 0.0);
    for (std::size_t start = 0; start < x.size(); start += tile_) {
      const std::size_t left = x.size() - start;
      COSIGNAL_SELECT(copy_scaled)(&x[start], std::min(left, tile_ + lags_.size()), scale, copy);
      for (const Lag& lag : lags_) {
        if (lag.k >= left) break;
        lengths[lag.k - 1] += weighted_steps(copy, std::min(tile_, left - lag.k), lag, start == 0 ? 0 : start % lag.k);
        if (x.size() > kLeastTile) checkpoint(tile_ / 4);
      }
    }
  }

  const std::vector<Lag>& lags_;
  std::size_t tile_;
  std::vector<double> storage_;
};

std::size_t lengths_cost(std::size_t n, std::size_t k_max) { return (n / 8 + 50) * k_max; }

// The weights that turn log L(k) into its slope against log(1/k).
std::vector<double> slope_weights(std::size_t k_max) {
  std::vector<double> weights(k_max);
  double mean = 0;
  for (std::size_t k = 1; k <= k_max; ++k) {
    weights[k - 1] = -std::log(static_cast<double>(k));
    mean += weights[k - 1] / static_cast<double>(k_max);
  }
  double spread = 0;
  for (const double weight : weights) spread += (weight - mean) * (weight - mean);
  for (double& weight : weights) weight = (weight - mean) / spread;
  return weights;
}

double finite_or_nan(double value) { return std::isfinite(value) ? value : kNaN; }

double katz_dimension(std::span<const double> x, KatzVariant variant, double alpha) {
  const Range range = range_of(x);
  if (!range.varies()) return kNaN;
  const auto trace_path = COSIGNAL_SELECT(trace_path);
  if (variant == KatzVariant::kRegularized) {
    const Moments moments = moments_of(x, range);
    const double unit = std::max(alpha, 1.0);  // measuring in this unit keeps the squares finite
    const Path path = trace_path(x.data(), x.size(), {moments.scale, 1 / (moments.deviation * unit), alpha / unit});
    return (std::log(path.length) + std::log(unit)) / (std::log(path.reach) + std::log(unit));
  }
  const double shrink = std::min(range.scale(), 1.0);
  const Plane plane = variant == KatzVariant::kEuclidean ? Plane{shrink, 1, shrink} : Plane{range.scale(), 1, 0};
  const Path path = trace_path(x.data(), x.size(), plane);
  const auto steps = static_cast<double>(x.size() - 1);
  const double denominator = std::log(steps * path.reach / path.length);
  // A signal that only alternates has a denominator of 0, which rounding must not turn into a huge dimension.
  return std::abs(denominator) < 1e-11 ? kNaN : std::log(steps) / denominator;
}

}  // namespace

void curve_length(const Input& x, const Output& out, const Execution& execution) {
  require(out.count() == x.count(), "the output must have a row for each row of x");
  const std::vector<Lag> lags = plan_lags(x.length(), out.length());
  parallel_for(
      x.count(), lengths_cost(x.length(), lags.size()), execution, [&] { return Ruler(x.length(), lags); },
      [&](std::size_t row, Ruler& ruler) {
        const double scale = ruler.measure(x[row], out[row]);
        for (double& length : out[row]) length /= scale;
      });
}

void higuchi_fd(const Input& x, std::size_t k_max, std::span<double> out, const Execution& execution) {
  require(out.size() == x.count(), "the output must have a value for each row of x");
  require(k_max >= 2, "a slope needs k_max of at least 2");
  const std::vector<Lag> lags = plan_lags(x.length(), k_max);
  const std::vector<double> weights = slope_weights(k_max);
  parallel_for(
      x.count(), lengths_cost(x.length(), k_max), execution,
      [&] { return std::pair{Ruler(x.length(), lags), std::vector<double>(k_max)}; },
      [&](std::size_t row, auto& scratch) {
        auto& [ruler, lengths] = scratch;
        ruler.measure(x[row], lengths);
        double slope = 0;
        for (std::size_t k = 1; k < k_max; ++k) slope += weights[k] * std::log(lengths[k] / lengths[0]);
        out[row] = finite_or_nan(slope);
      });
}

void katz_fd(const Input& x, KatzVariant variant, double alpha, std::span<double> out, const Execution& execution) {
  require(out.size() == x.count(), "the output must have a value for each row of x");
  require(x.length() >= 3, "Katz's dimension needs at least 3 samples");
  require(alpha > 0 && alpha < kInfinity, "alpha must be positive and finite");
  parallel_for(x.count(), 2 * x.length() + 100, execution,
               [&](std::size_t row) { out[row] = finite_or_nan(katz_dimension(x[row], variant, alpha)); });
}

}  // namespace cosignal
