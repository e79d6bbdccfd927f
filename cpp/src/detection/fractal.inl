// Higuchi sums |x[i + k] - x[i]| apart for each offset i mod k, which looks like a strided loop. But vectors that
// advance by a multiple of k keep each lane on one offset. So the loads are contiguous, and the offsets' weights are
// applied once, after the loop.

// The weights of one vector after another.
class Weights {
 public:
  Weights(const Lag& lag, std::size_t offset) : lag_(lag) {
    double offsets[kWidth];
    for (double& each : offsets) {
      each = static_cast<double>(offset);
      offset = offset + 1 == lag.k ? 0 : offset + 1;
    }
    offsets_ = load(offsets);
    advance_ = static_cast<double>(offset) - offsets[0];
    if (advance_ < 0) advance_ += static_cast<double>(lag.k);
  }

  COSIGNAL_INLINE Vec next() {
    const Vec weights = offsets_ < lag_.early_offsets ? broadcast(lag_.early_weight) : broadcast(lag_.late_weight);
    const auto k = static_cast<double>(lag_.k);
    offsets_ += advance_;
    offsets_ = offsets_ < k ? offsets_ : offsets_ - k;
    return weights;
  }

 private:
  Vec offsets_;
  double advance_;
  Lag lag_;
};

// Sums kVectors neighbouring vectors of steps in each period below `end`.
template <std::size_t kVectors>
COSIGNAL_INLINE Vec sum_columns(const double* x, std::size_t end, std::size_t period, std::size_t k, Weights& weights) {
  Vec sums[kVectors] = {};
  for (std::size_t i = 0; i < end; i += period) {
    for (std::size_t v = 0; v < kVectors; ++v) sums[v] += abs(load(x + i + v * kWidth) - load(x + i + k + v * kWidth));
  }
  Vec total{};
  for (const Vec& each : sums) total += weights.next() * each;
  return total;
}

// The weighted sum of `count` steps, of which the first has the given offset.
double weighted_steps(const double* x, std::size_t count, const Lag& lag, std::size_t offset) {
  const std::size_t k = lag.k;
  std::size_t vectors =
      k >> static_cast<unsigned>(std::countr_zero(k | kWidth));  // the fewest that hold a multiple of k
  if (vectors < 3) vectors = 4;
  const std::size_t period = vectors * kWidth;
  const std::size_t end = count - count % period;

  Weights weights(lag, offset);
  Vec total{};
  // Three to five sums at once hide the additions' latency, and fit in any target's registers.
  for (std::size_t left = end > 0 ? vectors : 0; left > 0;) {
    const double* column = x + (vectors - left) * kWidth;
    const std::size_t taken = left <= 5 ? left : left == 6 ? 3 : 4;
    total += taken == 3   ? sum_columns<3>(column, end, period, k, weights)
             : taken == 4 ? sum_columns<4>(column, end, period, k, weights)
                          : sum_columns<5>(column, end, period, k, weights);
    left -= taken;
  }
  std::size_t i = end;
  for (; i + kWidth <= count; i += kWidth) total += weights.next() * abs(load(x + i) - load(x + i + k));
  return sum(total + weights.next() * abs(load_first(x + i, count - i) - load_first(x + i + k, count - i)));
}

void copy_scaled(const double* x, std::size_t n, double scale, double* out) {
  for (std::size_t i = 0; i < n; ++i) out[i] = x[i] * scale;
}

template <bool kPlanar>
Path trace(const double* x, std::size_t n, const Plane& plane) {
  const double origin = x[0] * plane.scale;
  Vec sample = lane_numbers() + 1.0;
  Vec length{};
  Vec reach{};
  const auto take = [&](const Vec& from, const Vec& to, const Vec& step, const Vec& time) {
    const Vec rise = to - from;
    const Vec height = to - origin;
    if constexpr (kPlanar) {
      const double gain = plane.gain * plane.gain;
      length += sqrt(rise * rise * gain + step * step);
      reach = max(reach, height * height * gain + time * time);
    } else {
      length += abs(rise);
      reach = max(reach, abs(height));
    }
  };
  std::size_t i = 0;
  for (; i + kWidth < n; i += kWidth, sample += static_cast<double>(kWidth)) {
    take(load(x + i) * plane.scale, load(x + i + 1) * plane.scale, broadcast(plane.step), sample * plane.step);
  }
  const std::size_t rest = n - 1 - i;
  const Vec step = lane_numbers() < static_cast<double>(rest) ? broadcast(plane.step) : Vec{};
  take(load_first(x + i, rest, x[0]) * plane.scale, load_first(x + i + 1, rest, x[0]) * plane.scale, step,
       sample * step);

  double farthest = 0;
  for (std::size_t k = 0; k < kWidth; ++k) farthest = std::max(farthest, lane(reach, k));
  return {sum(length), kPlanar ? std::sqrt(farthest) : farthest};
}

Path trace_path(const double* x, std::size_t n, const Plane& plane) {
  return plane.step > 0 ? trace<true>(x, n, plane) : trace<false>(x, n, {plane.scale, 1, 0});
}
