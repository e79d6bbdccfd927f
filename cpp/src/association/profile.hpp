// Each signal is sorted once, into a profile. Any two profiles then give their coefficient in one or two passes.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>

#include "association/buffer.hpp"
#include "association/kendall.hpp"
#include "association/ranks.hpp"
#include "cosignal/association.hpp"

namespace cosignal::association {

// Whether a signal will be x, y or both. Only for r_X does it matter.
enum class Role : std::uint8_t { kFirst, kSecond, kBoth };

struct Profile {
  std::size_t size = 0;
  bool varies = false;  // if false, nothing else is filled in

  Buffer<double> scores;   // standardised samples, centred ranks, or for r_X's y the samples in Units
  double squares = 0.0;    // their sum of squares, but for r_X
  Buffer<double> weights;  // for r_X's x
  Buffer<double> spreads;  // for r_X

  Buffer<std::uint32_t> lowest_ranks;  // for Kendall
  bool tied = false;
};

// Rounding can carry a ratio just past 1.
inline double bounded(double coefficient) { return std::clamp(coefficient, -1.0, 1.0); }

inline bool is_order(Coefficient coefficient) {
  return coefficient == Coefficient::kOrder || coefficient == Coefficient::kOrderSymmetric;
}

inline bool is_linear(Coefficient coefficient) {
  return coefficient == Coefficient::kPearson || coefficient == Coefficient::kBiased;
}

// The work of making one profile, in rough nanoseconds.
inline std::size_t profile_cost(Coefficient coefficient, std::size_t n) {
  return (is_linear(coefficient) ? 1 : 6) * n + 100;
}

// One thread's means of making and combining profiles.
class Profiler {
 public:
  explicit Profiler(Coefficient coefficient) : coefficient_(coefficient) {}

  void describe(std::span<const double> x, Role role, Profile& profile);
  double combine(const Profile& x, const Profile& y);

 private:
  Coefficient coefficient_;
  OrderingStore store_;
  Kendall kendall_;
};

}  // namespace cosignal::association
