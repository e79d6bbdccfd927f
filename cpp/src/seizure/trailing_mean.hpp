// An exponentially weighted mean that resists artefacts.
#pragma once

#include <cmath>

namespace cosignal::seizure {

struct TrailingMean {
  static constexpr double kOutlier = 10;  // in spreads: a value pulls the mean no harder than one so far off
  static constexpr double kSpreadDecay = 1 - 1.0 / 64;
  static constexpr double kSettled = 8;  // the weight that the spread needs before anything is an outlier

  double value = 0;
  double weight = 0;  // the caller lets it decay with time
  double spread = 0;  // the mean distance of a new value from the mean
  double spread_weight = 0;
  double outliers = 0;  // how many there have been in a row

  // More than `longest_artefact` outliers in a row are a real change.
  void add(double x, double longest_artefact) {
    if (spread_weight == 0) value = x;
    double step = x - value;
    const double bound = kOutlier * spread;
    outliers = spread_weight > kSettled && bound > 0 && std::abs(step) > bound ? outliers + 1 : 0;
    if (outliers > longest_artefact) {
      spread = std::abs(step);
    } else if (outliers > 0) {
      step = std::copysign(bound, step);
    }
    if (outliers <= 1) {
      spread_weight = spread_weight * kSpreadDecay + 1;
      spread += (std::abs(step) - spread) / spread_weight;
    }
    weight += 1;
    value += step / weight;
  }
};

}  // namespace cosignal::seizure
