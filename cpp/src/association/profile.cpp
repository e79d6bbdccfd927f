#include "association/profile.hpp"

#include <cmath>

#include "association/products.hpp"
#include "require.hpp"

namespace cosignal::association {

void Profiler::describe(std::span<const double> x, Role role, Profile& profile) {
  const std::size_t n = profile.size = x.size();
  if (coefficient_ == Coefficient::kOrderSymmetric) role = Role::kBoth;
  const bool indexed = !is_order(coefficient_) || role != Role::kSecond;
  profile.varies =
      is_linear(coefficient_) ? standardize(x, {profile.scores.hold(n), n}) : store_.sort(x, indexed).varies();
  if (!profile.varies) return;

  const Ordering ordering = store_.ordering();
  if (is_order(coefficient_)) {
    write_spreads(ordering, profile.spreads.hold(n / 2));
    if (role != Role::kSecond) write_weights(ordering, profile.weights.hold(n));
    if (role != Role::kFirst) write_in_units(x, Units(ordering), profile.scores.hold(n));
  } else if (coefficient_ == Coefficient::kKendall) {
    write_lowest_ranks(ordering, profile.lowest_ranks.hold(n));
    profile.tied = ordering.has_ties();
  } else {
    if (coefficient_ == Coefficient::kSpearman) write_centred_ranks(ordering, profile.scores.hold(n));
    profile.squares = sum_of_products(profile.scores.data(), profile.scores.data(), n);
  }
}

double Profiler::combine(const Profile& x, const Profile& y) {
  if (!x.varies || !y.varies) return kNaN;
  const std::size_t n = x.size;
  if (coefficient_ == Coefficient::kKendall) {
    return bounded(kendall_.tau({x.lowest_ranks.data(), x.tied}, {y.lowest_ranks.data(), y.tied}, n));
  }
  if (!is_order(coefficient_)) {
    return bounded(sum_of_products(x.scores.data(), y.scores.data(), n) / std::sqrt(x.squares * y.squares));
  }
  // The weights are antisymmetric, so the denominator folds into positive terms, the same for r_X(y, x).
  const double denominator = sum_of_products(x.spreads.data(), y.spreads.data(), n / 2);
  double numerator = sum_of_products(x.weights.data(), y.scores.data(), n);
  if (coefficient_ == Coefficient::kOrderSymmetric) {
    numerator = 0.5 * (numerator + sum_of_products(y.weights.data(), x.scores.data(), n));
  }
  return bounded(numerator / denominator);
}

}  // namespace cosignal::association
