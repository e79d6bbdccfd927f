#include <cmath>
#include <cstdio>
#include <vector>

#include <cosignal/association.hpp>

int main() {
  const std::vector<double> x{0, 0, 0, 1};
  const std::vector<double> y{3, 2, 1, 4};
  std::vector<double> r(1);
  cosignal::correlation(cosignal::Input(x), cosignal::Input(y), cosignal::Coefficient::kOrder,
                        cosignal::Missing::kPropagate, r);
  std::printf("r_X = %.3f\n", r[0]);
  return std::abs(r[0] - 2.0 / 3) < 1e-12 ? 0 : 1;
}
