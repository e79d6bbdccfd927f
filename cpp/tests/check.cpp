#include "check.hpp"

#include <cmath>
#include <cstdio>
#include <exception>
#include <numbers>
#include <random>
#include <string>
#include <utility>

#include "cosignal/execution.hpp"

namespace check {
namespace {

int failures = 0;

std::vector<std::pair<const char*, void (*)()>>& tests() {
  static std::vector<std::pair<const char*, void (*)()>> registered;
  return registered;
}

bool passes(void (*body)()) {
  failures = 0;
  try {
    body();
  } catch (const std::exception& error) {
    std::printf("threw: %s\n", error.what());
    return false;
  }
  return failures == 0;
}

int run_all() {
  int failed = 0;
  for (const std::string_view path : cosignal::available_simd()) {
    cosignal::use_simd(path);
    for (const auto& [name, body] : tests()) {
      const bool passed = passes(body);
      std::printf("%s %s [%s]\n", passed ? "ok  " : "FAIL", name, std::string(path).c_str());
      failed += passed ? 0 : 1;
    }
  }
  return failed == 0 && !tests().empty() ? 0 : 1;
}

}  // namespace

Test::Test(const char* name, void (*body)()) { tests().emplace_back(name, body); }

void expect(bool holds, const char* text, const char* file, int line) {
  if (!holds && ++failures <= 10) std::printf("%s:%d: %s\n", file, line, text);
}

void expect_near(double actual, double expected, double tolerance, const char* text, const char* file, int line) {
  if (!(std::abs(actual - expected) <= tolerance) && ++failures <= 10) {
    std::printf("%s:%d: %s is %.17g, not %.17g\n", file, line, text, actual, expected);
  }
}

// Box and Muller's transform, since std::normal_distribution differs between standard libraries.
std::vector<double> noise(std::size_t length, std::uint64_t seed) {
  std::mt19937_64 engine(seed);
  const auto uniform = [&] { return (static_cast<double>(engine() >> 12) + 0.5) * 0x1p-52; };
  std::vector<double> samples(length);
  for (double& sample : samples) {
    const double radius = std::sqrt(-2 * std::log(uniform()));
    sample = radius * std::cos(2 * std::numbers::pi * uniform());
  }
  return samples;
}

}  // namespace check

int main() { return check::run_all(); }
