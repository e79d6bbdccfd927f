// An evolving neuro-fuzzy model: recursive Gath–Geva clusters as rules, each with a linear consequent.
#pragma once

#include <array>
#include <cstddef>
#include <span>
#include <vector>

#include "cosignal/execution.hpp"
#include "cosignal/rows.hpp"

namespace cosignal {

inline constexpr std::size_t kMostFuzzyInputs = 32;
inline constexpr std::size_t kMostFuzzyRules = 64;

// A weighted mean and covariance, updated a sample at a time. The covariance is L D L', with L unit lower-triangular,
// so rounding cannot make it indefinite, and its floor is a floor on D. Holding L's inverse makes a distance one
// product.
class Gaussian {
 public:
  // Before any sample the covariance is `variance` times the identity, which counts as `prior` samples.
  Gaussian(std::span<const double> centre, double variance, double prior, double floor);

  void absorb(std::span<const double> x, double weight);
  // Takes the moments of both together.
  void merge(const Gaussian& other);

  // The squared Mahalanobis distance.
  [[nodiscard]] double distance(std::span<const double> x) const;
  // Maps x to coordinates of mean 0 and unit covariance.
  void whiten(std::span<double> x) const;

  [[nodiscard]] std::span<const double> centre() const { return centre_; }
  [[nodiscard]] std::vector<double> covariance() const;
  [[nodiscard]] double support() const { return support_; }
  [[nodiscard]] double log_determinant() const { return log_determinant_; }

 private:
  using Point = std::array<double, kMostFuzzyInputs>;

  [[nodiscard]] Point offset(std::span<const double> x) const;
  [[nodiscard]] Point decorrelate(const Point& e) const;
  [[nodiscard]] Point column(std::size_t index) const;
  // F <- keep F + gain e e'.
  void rank_one(double keep, double gain, const Point& e);

  std::vector<double> centre_;
  std::size_t stride_;
  std::vector<double> inverse_;  // of L, in columns padded to stride_
  std::vector<double> pivots_;   // D
  double prior_;
  double floor_;
  double support_ = 0;
  double log_determinant_;
};

struct FuzzyOptions {
  std::size_t max_rules = 8;
  double gate = 3.1;         // the chi-square quantile beyond which a sample is foreign to a rule, as a normal score
  double merge_gate = 3.1;   // likewise, the quantile within which a centre belongs to another rule
  std::size_t patience = 3;  // so many foreign samples in a row make a rule
  double variance = 1;       // of a new rule, in each direction
  double prior = 5;          // the samples that this first covariance counts as
  double floor = 1e-4;       // the least variance of an input, given those before it
  double ridge = 1e-4;       // the penalty on a consequent's squared slopes, in samples
};

// Time and memory for a sample are O(rules × inputs²). Samples that are not finite are not learnt.
class FuzzyModel {
 public:
  // A classifier clusters each class apart, as a group, and the groups share the prior probability equally.
  static constexpr std::size_t kGroups = 2;

  struct Rule {
    Gaussian cluster;
    std::size_t group;
    std::vector<double> coefficients;  // the slopes, then the intercept
    std::vector<double> uncertainty;   // the inverse of the weighted regressors' Gram matrix
    double log_height = 0;             // log P - ½ log det F
  };

  FuzzyModel(std::size_t inputs, const FuzzyOptions& options);

  // Moves the group's rules toward x, and adds or merges rules.
  void cluster(std::span<const double> x, std::size_t group = 0);
  // One step of recursive least squares in each consequent, weighted by `weight` times the rule's membership.
  void regress(std::span<const double> x, double target, double weight = 1);
  // NaN before the first rule.
  [[nodiscard]] double predict(std::span<const double> x) const;
  // Predicts each row of x, and then learns it if `targets` reaches so far.
  void evolve(const Input& x, std::span<const double> targets, std::span<double> out, const Execution& execution = {});

  [[nodiscard]] std::span<const Rule> rules() const { return rules_; }

 private:
  using PerRule = std::array<double, kMostFuzzyRules>;

  [[nodiscard]] bool usable(std::span<const double> x) const;
  [[nodiscard]] PerRule distances(std::span<const double> x, std::size_t group) const;
  [[nodiscard]] PerRule memberships(const PerRule& distances) const;
  [[nodiscard]] double separation(std::size_t a, std::size_t b) const;
  void add_rule(std::span<const double> x, std::size_t group, const PerRule& distances);
  void merge(std::size_t a, std::size_t b);
  void merge_closest();
  void weigh_rules();

  std::size_t inputs_;
  FuzzyOptions options_;
  double gate_;
  double merge_gate_;
  std::vector<Rule> rules_;
  std::array<std::size_t, kGroups> foreign_{};  // each group's run of samples outside every gate
};

}  // namespace cosignal
