// Higuchi sums |x[i + k] - x[i]| apart for each offset i mod k, which looks like a strided loop. But a window of
// consecutive samples that advances by a multiple of k keeps each lane on one offset. So the loop is contiguous, and
// the offsets' weights are applied once, at its end.

constexpr std::size_t kWindowVectors = kWidth == 8 ? 4 : 8;
constexpr std::size_t kWindow = kWindowVectors * kWidth;
static_assert(kWindow <= kWidestWindow);

// The weighted sum of `count` steps, of which the first has offset 0.
double weighted_steps(const double* x, std::size_t count, const Lag& lag) {
  const std::size_t k = lag.k;
  const std::size_t advance = k < kWindow ? kWindow - static_cast<std::size_t>(kOffsets[k][kWindow]) : k;
  const double* offsets = kOffsets[std::min(k, kWindow)].data();
  Vec total{};
  for (std::size_t column = 0; column < k; column += kWindow) {
    const auto weights = [&](std::size_t first) {
      const Vec offset = load(offsets + first) + static_cast<double>(column);
      const Vec late = offset < static_cast<double>(k) ? broadcast(lag.late_weight) : Vec{};
      return offset < lag.early_offsets ? broadcast(lag.early_weight) : late;
    };
    Vec sums[kWindowVectors] = {};
    std::size_t i = column;
    for (; i + kWindow <= count; i += advance) {
      for (std::size_t v = 0; v < kWindowVectors; ++v) {
        sums[v] += abs(load(x + i + k + v * kWidth) - load(x + i + v * kWidth));
      }
    }
    for (std::size_t v = 0; v < kWindowVectors; ++v) {
      // The lanes from `advance` on were summed again by the next window.
      const Vec place = lane_numbers() + static_cast<double>(v * kWidth);
      total += weights(v * kWidth) * (place < static_cast<double>(advance) ? sums[v] : Vec{});
    }
    std::size_t first = 0;
    for (; i + kWidth <= count; i += kWidth, first += kWidth) {
      total += weights(first) * abs(load(x + i + k) - load(x + i));
    }
    if (i < count) total += weights(first) * abs(load_first(x + i + k, count - i) - load_first(x + i, count - i));
  }
  return sum(total);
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
