#include <cmath>
#include <vector>

#include "association/profile.hpp"
#include "cosignal/association.hpp"
#include "parallel.hpp"
#include "require.hpp"

namespace cosignal {
namespace {

using association::Buffer;
using association::Profile;
using association::Profiler;
using association::Role;

// One thread's scratch for pairs of rows.
class PairCorrelator {
 public:
  explicit PairCorrelator(Coefficient coefficient) : profiler_(coefficient) {}

  // A row that broadcasting repeats keeps its profile.
  double whole(std::span<const double> x, std::span<const double> y) {
    if (x.data() != last_x_) profiler_.describe(x, Role::kFirst, x_);
    if (y.data() != last_y_) profiler_.describe(y, Role::kSecond, y_);
    last_x_ = x.data();
    last_y_ = y.data();
    return profiler_.combine(x_, y_);
  }

  double finite_pairs(std::span<const double> x, std::span<const double> y) {
    double* kept_x = kept_x_.hold(x.size());
    double* kept_y = kept_y_.hold(y.size());
    std::size_t kept = 0;
    for (std::size_t i = 0; i < x.size(); ++i) {
      kept_x[kept] = x[i];
      kept_y[kept] = y[i];
      kept += x[i] * 0.0 == y[i] * 0.0;  // NaN unless both are finite
    }
    last_x_ = last_y_ = nullptr;
    return kept == 0 ? kNaN : whole({kept_x, kept}, {kept_y, kept});
  }

 private:
  Profiler profiler_;
  Profile x_;
  Profile y_;
  const double* last_x_ = nullptr;
  const double* last_y_ = nullptr;
  Buffer<double> kept_x_;
  Buffer<double> kept_y_;
};

}  // namespace

void correlation(const Input& x, const Input& y, Coefficient coefficient, Missing missing, std::span<double> out,
                 const Execution& execution) {
  require(x.count() == y.count() && x.length() == y.length(), "x and y must have one shape");
  require(x.length() >= 2, "a correlation needs at least 2 samples");
  require(out.size() == x.count(), "the output must have a value for each row of x");
  parallel_for(
      x.count(), 2 * association::profile_cost(coefficient, x.length()), execution,
      [=] { return PairCorrelator(coefficient); },
      [&](std::size_t row, PairCorrelator& correlator) {
        out[row] =
            missing == Missing::kOmit ? correlator.finite_pairs(x[row], y[row]) : correlator.whole(x[row], y[row]);
      });
}

void correlation_matrix(const Input& signals, std::size_t channels, Coefficient coefficient, std::span<double> out,
                        const Execution& execution) {
  require(channels > 0 && signals.count() % channels == 0, "the rows must make whole sets of channels");
  require(signals.length() >= 2, "a correlation needs at least 2 samples");
  require(out.size() / channels == signals.count() && out.size() % channels == 0, "the output must hold the matrices");
  std::vector<Profile> profiles(channels);
  const auto make = [=] { return Profiler(coefficient); };
  for (std::size_t first = 0; first < signals.count(); first += channels) {
    parallel_for(
        channels, association::profile_cost(coefficient, signals.length()), execution, make,
        [&](std::size_t i, Profiler& profiler) { profiler.describe(signals[first + i], Role::kBoth, profiles[i]); });
    parallel_for(channels, channels * signals.length(), execution, make, [&](std::size_t i, Profiler& profiler) {
      for (std::size_t j = 0; j < channels; ++j)
        out[(first + i) * channels + j] = profiler.combine(profiles[i], profiles[j]);
    });
  }
}

}  // namespace cosignal
