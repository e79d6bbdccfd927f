#include "seizure/background.hpp"

#include <array>
#include <utility>

#include "parallel.hpp"

namespace cosignal::seizure {
namespace {

constexpr double kWeakestFactor = 4;  // its variance, where one feature's is 1
constexpr int kPowerIterations = 5;

// One feature's sums over the interictal windows.
struct Sums {
  Reading first{kNaN, kNaN};
  Reading excess{0, 0};  // over the first, so that an offset costs no digits
  double count = 0;
  double size = 0;
  double levels = 0;
  double baselines = 0;
  double products = 0;
};

template <class Take>
void for_each_interictal(Examples examples, const Take& take) {
  for (const Window* window : examples) {
    if (window->label != Label::kInterictal) continue;
    for (std::size_t feature = 0; feature < window->readings.size(); ++feature) {
      const Reading reading = window->readings[feature];
      if (!std::isnan(reading.level + reading.baseline)) take(feature, reading);
    }
    checkpoint(2 * window->readings.size());
  }
}

void add_multiple(Column& to, double factor, const Column& from) {
  for (std::size_t i = 0; i < to.size(); ++i) to[i] += factor * from[i];
}

Column combine(const std::vector<Column>& columns, const Column& weights) {
  Column sum(columns.front().size());
  for (std::size_t j = 0; j < columns.size(); ++j) add_multiple(sum, weights[j], columns[j]);
  checkpoint(columns.size() * sum.size());
  return sum;
}

}  // namespace

double dot(const Column& a, const Column& b) {
  std::array<double, 8> sums{};
  std::size_t i = 0;
  for (; i + sums.size() <= a.size(); i += sums.size()) {
    for (std::size_t k = 0; k < sums.size(); ++k) sums[k] += a[i + k] * b[i + k];
  }
  double total = 0;
  for (; i < a.size(); ++i) total += a[i] * b[i];
  for (const double sum : sums) total += sum;
  return total;
}

// Least squares of the level on the baseline. A slope near 1 removes drift, and one near 0 keeps the baseline's own
// noise out of a feature that does not drift.
std::vector<Scaling> fit_scalings(Examples examples) {
  std::vector<Sums> all(examples.front()->readings.size());
  for_each_interictal(examples, [&](std::size_t feature, const Reading& reading) {
    Sums& sums = all[feature];
    if (sums.count++ == 0) sums.first = reading;
    sums.excess.level += reading.level - sums.first.level;
    sums.excess.baseline += reading.baseline - sums.first.baseline;
    sums.size += std::abs(reading.level - sums.first.level);
  });
  std::vector<Scaling> scalings(all.size());
  for (std::size_t feature = 0; feature < all.size(); ++feature) {
    const Sums& sums = all[feature];
    scalings[feature].mean = {sums.first.level + sums.excess.level / sums.count,
                              sums.first.baseline + sums.excess.baseline / sums.count};
    scalings[feature].gain = sums.count / sums.size;  // a rough one first, since raw squares could overflow
  }
  for_each_interictal(examples, [&](std::size_t feature, const Reading& reading) {
    const Scaling& rough = scalings[feature];
    const double level = (reading.level - rough.mean.level) * rough.gain;
    const double baseline = (reading.baseline - rough.mean.baseline) * rough.gain;
    all[feature].levels += level * level;
    all[feature].baselines += baseline * baseline;
    all[feature].products += level * baseline;
  });
  for (std::size_t feature = 0; feature < all.size(); ++feature) {
    const Sums& sums = all[feature];
    const double slope = sums.products > 0 ? std::min(sums.products / sums.baselines, 1.0) : 0.0;
    const double variance = (sums.levels - slope * (2 * sums.products - slope * sums.baselines)) / sums.count;
    scalings[feature].slope = slope;
    // A feature that is constant between seizures tells of them by any change at all.
    scalings[feature].gain = variance > 0 ? scalings[feature].gain / std::sqrt(variance) : kInfinity;
  }
  return scalings;
}

std::vector<Column> remove_factors(std::vector<Column>& columns, const Column& interictal) {
  const double count = dot(interictal, interictal);
  std::vector<Column> all;
  while (all.size() < kMostFactors) {
    Column loadings(columns.size(), 1.0);
    double norm = 0;
    for (int iteration = 0; iteration < kPowerIterations; ++iteration) {
      Column factor = combine(columns, loadings);
      for (std::size_t i = 0; i < factor.size(); ++i) factor[i] *= interictal[i];
      for (std::size_t j = 0; j < columns.size(); ++j) loadings[j] = dot(columns[j], factor);
      norm = std::sqrt(dot(loadings, loadings));
      for (double& loading : loadings) loading /= norm;
    }
    if (!(norm > kWeakestFactor * count)) break;
    const Column factor = combine(columns, loadings);
    for (std::size_t j = 0; j < columns.size(); ++j) add_multiple(columns[j], -loadings[j], factor);
    all.push_back(std::move(loadings));
  }
  return all;
}

}  // namespace cosignal::seizure
