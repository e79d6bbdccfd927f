#include <algorithm>
#include <cmath>

#include "cosignal/fuzzy.hpp"
#include "require.hpp"

namespace cosignal {

Gaussian::Gaussian(std::span<const double> centre, double variance, double prior, double floor)
    : prior_(prior), floor_(floor), log_determinant_(static_cast<double>(centre.size()) * std::log(variance)) {
  require(!centre.empty() && centre.size() <= kMostFuzzyInputs, "a cluster must have 1 to 32 dimensions");
  centre_.assign(centre.begin(), centre.end());
  lower_.resize(centre.size() * centre.size());
  pivots_.assign(centre.size(), variance);
}

Gaussian::Point Gaussian::offset(std::span<const double> x) const {
  require(x.size() == centre_.size(), "a sample must have the cluster's dimensions");
  Point e{};
  for (std::size_t i = 0; i < x.size(); ++i) e[i] = x[i] - centre_[i];
  return e;
}

Gaussian::Point Gaussian::decorrelate(std::span<const double> x) const {
  const std::size_t n = centre_.size();
  require(x.size() == n, "a sample must have the cluster's dimensions");
  Point e;
  for (std::size_t i = 0; i < n; ++i) {
    double rest = x[i] - centre_[i];
    for (std::size_t j = 0; j < i; ++j) rest -= lower_[j * n + i] * e[j];
    e[i] = rest;
  }
  return e;
}

Gaussian::Point Gaussian::column(std::size_t index) const {
  const std::size_t n = centre_.size();
  Point values{};
  std::copy_n(&lower_[index * n], n, values.begin());
  values[index] = 1;
  return values;
}

// Method C1 of Gill, Golub, Murray and Saunders, which is stable for a positive gain.
void Gaussian::rank_one(double keep, double gain, Point e) {
  const std::size_t n = centre_.size();
  double determinant = 1;
  log_determinant_ = 0;
  for (std::size_t j = 0; j < n; ++j) {
    const double known = e[j];
    const double before = std::max(keep * pivots_[j], floor_);
    pivots_[j] = before + gain * known * known;
    const double share = gain / pivots_[j];
    gain = share * before;
    for (std::size_t i = j + 1; i < n; ++i) {
      e[i] -= known * lower_[j * n + i];
      lower_[j * n + i] += share * known * e[i];
    }
    determinant *= pivots_[j];
    if (j + 1 == n || determinant < 1e-100 || determinant > 1e100) {
      log_determinant_ += std::log(determinant);
      determinant = 1;
    }
  }
}

void Gaussian::absorb(std::span<const double> x, double weight) {
  const Point e = offset(x);
  support_ += weight;
  const double step = weight / support_;
  const double covariance_step = weight / (support_ + prior_);
  for (std::size_t i = 0; i < centre_.size(); ++i) centre_[i] += step * e[i];
  rank_one(1 - covariance_step, covariance_step * (1 - step), e);
}

void Gaussian::merge(const Gaussian& other) {
  const Point e = offset(other.centre_);
  support_ += other.support_;
  const double share = other.support_ / support_;
  for (std::size_t i = 0; i < centre_.size(); ++i) centre_[i] += share * e[i];
  rank_one(1 - share, share * (1 - share), e);
  for (std::size_t j = 0; j < centre_.size(); ++j) rank_one(1, share * other.pivots_[j], other.column(j));
}

double Gaussian::distance(std::span<const double> x) const {
  const Point e = decorrelate(x);
  double sum = 0;
  for (std::size_t i = 0; i < x.size(); ++i) sum += e[i] * e[i] / pivots_[i];
  return sum;
}

void Gaussian::whiten(std::span<double> x) const {
  const Point e = decorrelate(x);
  for (std::size_t i = 0; i < x.size(); ++i) x[i] = e[i] / std::sqrt(pivots_[i]);
}

std::vector<double> Gaussian::covariance() const {
  const std::size_t n = centre_.size();
  std::vector<double> result(n * n);
  for (std::size_t k = 0; k < n; ++k) {
    const Point l = column(k);
    for (std::size_t i = 0; i < n * n; ++i) result[i] += pivots_[k] * l[i / n] * l[i % n];
  }
  return result;
}

}  // namespace cosignal
